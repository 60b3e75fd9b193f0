#include "tasks/search/objective.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/phrases.hpp"
#include "engine/zero_response.hpp"
#include "statistics/intervals.hpp"
#include "statistics/sample.hpp"
#include "study/queries.hpp"

namespace xtalk {
namespace {

bool in_band(const Goal& goal, double frequency) {
  constexpr double kRounding = 1 + 1e-9;
  return frequency * kRounding >= goal.from && frequency <= goal.to * kRounding;
}

std::vector<double> column_weights(const Study& study, const Goal& goal) {
  std::vector<double> weights;
  for (int crosstalk = 0; crosstalk < std::ssize(study.crosstalks); ++crosstalk) {
    for (int end = 0; end < 2; ++end) {
      const bool chosen =
          goal.crosstalk.value_or(crosstalk) == crosstalk && goal.end.value_or(end) == end;
      for (const double frequency : study.frequencies) {
        const double limit =
            goal.against_limit ? limit_db(study.crosstalks[crosstalk], end, frequency) : 0;
        weights.push_back(chosen && in_band(goal, frequency) ? std::pow(10, -limit / 20)
                                                             : kUnknown);
      }
    }
  }
  return weights;
}

}  // namespace

void check_goal(const Study& study, const Goal& goal) {
  if (std::ranges::none_of(study.frequencies, [&](double at) { return in_band(goal, at); })) {
    throw UsageError(fmt::format(
        "the band holds none of the study's frequencies, which run from {} to {}. Widen it.",
        phrases::frequency(study.frequencies.front()),
        phrases::frequency(study.frequencies.back())));
  }
  if (std::ranges::all_of(column_weights(study, goal), [](double w) { return std::isnan(w); })) {
    throw UsageError(
        "no limit applies to the chosen crosstalk and band. Give the [[crosstalk]] a limit, or "
        "ask about the level instead.");
  }
}

Objective::Objective(const Study& study, const Goal& goal, Solver& solver, SolveProgress progress)
    : study_(study),
      solver_(study, solver),
      progress_(std::move(progress)),
      weights_(column_weights(study, goal)),
      responded_(weights_.size()) {
  check_goal(study, goal);
}

Outcome Objective::score(std::span<const std::complex<float>> response) const {
  double highest = -1;
  std::size_t at = 0;
  for (std::size_t column = 0; column < response.size(); ++column) {
    if (const double value = magnitude_of(response[column]) * weights_[column]; value > highest) {
      highest = value;
      at = column;
    }
  }
  const std::size_t curve = at / study_.frequencies.size();
  return {.valid = highest >= 0,
          .score_db = to_db(std::max(highest, 0.0)),
          .level_db = to_db(magnitude_of(response[at])),
          .crosstalk = static_cast<int>(curve / 2),
          .end = static_cast<int>(curve % 2),
          .frequency = study_.frequencies[at % study_.frequencies.size()]};
}

std::vector<Outcome> Objective::evaluate(std::span<const Inputs> inputs) {
  std::vector<Outcome> outcomes(inputs.size());
  for (Range part; part.end() < inputs.size();) {
    part = {part.end(), std::min(solver_.wanted(), inputs.size() - part.end())};
    const BatchResult result =
        solver_.solve_batch(to_batch(inputs.subspan(part.first, part.count)));
    for (std::size_t row = 0; row < part.count; ++row) {
      if (result.redraws[row] > 0) {
        ++counts_.impossible;  // the response is that of other inputs
      } else if (result.failed[row] != 0) {
        ++counts_.failed;
      } else {
        const auto response =
            std::span(result.response).subspan(row * weights_.size(), weights_.size());
        outcomes[part.first + row] = score(response);
        for (std::size_t column = 0; column < response.size(); ++column) {
          responded_[column] =
              responded_[column] || !is_zero_level(to_db(magnitude_of(response[column])));
        }
      }
    }
    counts_.solves += part.count;
    if (progress_) {
      progress_(counts_.solves);
    }
  }
  return outcomes;
}

bool Objective::responded() const {
  for (std::size_t column = 0; column < weights_.size(); ++column) {
    if (responded_[column] && !std::isnan(weights_[column])) {
      return true;
    }
  }
  return false;
}

std::vector<std::array<int, 2>> Objective::zero_curves() const {
  const std::size_t length = study_.frequencies.size();
  std::vector<std::array<int, 2>> curves;
  for (int curve = 0; curve < 2 * std::ssize(study_.crosstalks); ++curve) {
    bool counts = false;
    bool responded = false;
    for (std::size_t column = curve * length; column < (curve + 1) * length; ++column) {
      counts = counts || !std::isnan(weights_[column]);
      responded = responded || responded_[column];
    }
    if (counts && !responded) {
      curves.push_back({curve / 2, curve % 2});
    }
  }
  return curves;
}

}  // namespace xtalk
