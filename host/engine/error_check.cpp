// Measures a run's numerical error, by solving some of its realisations again until they converge.
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "backends/cpu/cpu_solver.hpp"
#include "backends/reference/modal_solver.hpp"
#include "base/parallel.hpp"
#include "engine/accuracy.hpp"
#include "engine/refinement.hpp"
#include "plan/arrays.hpp"
#include "solver/collect.hpp"
#include "study/queries.hpp"

namespace xtalk {
namespace {

using Values = std::vector<std::complex<float>>;

constexpr int kCheckedPinouts = 40;

struct Converged {
  Plan plan;
  Values response;
};

Values solved(const Plan& plan, const Batch& batch, int threads) {
  const bool modal = plan.study().solver.method == Method::modal;
  return (modal ? make_modal_solver(plan, threads) : make_cpu_solver(plan, threads))
      ->solve(batch)
      .response;
}

// One finer solution can be as far off as the first, on a long line or between wires that nearly
// touch, and agree with it by chance. So it goes on, as far as is cheap, until two agree in phase
// too.
Converged converge(const Plan& plan, const Batch& batch, int threads) {
  constexpr double kOperations = 4e9;
  constexpr int kMostRounds = 8;
  Study study = plan.study();
  if (study.solver.method == Method::modal) {
    study.solver.tolerance_db /= 4;
    if (study.solver.sections) {
      study.solver.sections = 2 * *study.solver.sections;
    }
    const Plan finer(study, plan.resolution());
    return {finer, solved(finer, batch, threads)};
  }
  Converged last{finer_plan(plan), {}};
  last.response = solved(last.plan, batch, threads);
  for (int round = 0; round < kMostRounds && 2 * cost_of(last.plan) * batch.count < kOperations;
       ++round) {
    const Plan finer = finer_plan(last.plan);
    const Values before = std::exchange(last, {finer, solved(finer, batch, threads)}).response;
    if (share_below(sorted_errors(study, before, last.response, ErrorMeasure::phasors), 0.99) <
        study.solver.tolerance_db / 10) {
      break;
    }
  }
  return last;
}

// A sweep with few points cannot tell a null from its neighbours, so this gives each point its own.
std::vector<double> errors_beside_nulls(const Converged& converged, const Batch& batch,
                                        Responses response, int threads) {
  constexpr double kBeside = 1.03;
  Study study = converged.plan.study();
  const std::vector<double> points = study.frequencies;
  std::vector<Values> beside;
  for (const double factor : {1 / kBeside, kBeside}) {
    std::ranges::transform(points, study.frequencies.begin(),
                           [&](double point) { return point * factor; });
    beside.push_back(solved(Plan(study, converged.plan.resolution()), batch, threads));
  }
  std::vector<double> errors;
  for (std::size_t index = 0; index < response.size(); ++index) {
    const std::array exact{beside[0][index], converged.response[index], beside[1][index]};
    const std::array found{exact[0], response[index], exact[2]};
    if (const double error = errors_db(found, exact, std::array{1 / kBeside, 1.0, kBeside})[1];
        !std::isnan(error)) {
      errors.push_back(error);
    }
  }
  std::ranges::sort(errors);
  return errors;
}

int affordable(const Plan& plan) {
  return realisations_within(plan, holds_quantiles(plan.study()) ? 2e10 : 1e10, 100);
}

bool fills_an_arrangement(const Plan& plan, const Batch& batch) {
  const std::uint64_t pinouts = plan.study().monte_carlo.pinouts;
  return batch.count == kCheckedPinouts && batch.unit.empty() &&
         batch.first % pinouts + kCheckedPinouts <= pinouts;
}

// A large study affords only a realisation or two, which say little about a quantile. The pin-outs
// of one arrangement are as many true draws, and cost little more.
std::optional<Plan> with_pinouts(const Plan& plan, const Batch& batch) {
  constexpr int kFewRows = 12;
  Study study = plan.study();
  if (!holds_quantiles(study) || study.solver.method == Method::modal ||
      affordable(plan) >= kFewRows || !batch.stream.empty() ||
      study.monte_carlo.realisations < kFewRows) {
    return std::nullopt;
  }
  if (!fills_an_arrangement(plan, batch)) {
    study.monte_carlo.pinouts = kCheckedPinouts;
  }
  const Plan shuffled(study, plan.resolution());
  return pinout_warning(shuffled) ? std::nullopt : std::optional(shuffled);
}

// The rows of one arrangement share its errors, which those of a run do not. So before it finds
// fault, this takes more arrangements. `known` holds the rows of the first, or nothing.
MeasuredError measure_on_pinouts(const Plan& plan, Batch batch, Responses known, int threads) {
  constexpr int kMostRows = 3 * kCheckedPinouts;
  const Study& study = plan.study();
  const std::array solvers{make_cpu_solver(finer_plan(plan), 1), make_cpu_solver(plan, 1)};
  std::array responses{Values{}, Values(known.begin(), known.end())};
  for (int rows = kCheckedPinouts;; rows += kCheckedPinouts) {
    const int unknown = responses[1].size() > responses[0].size() ? 1 : 2;
    for_each_index(unknown, {std::min(thread_count(threads), unknown)}, [&](int index) {
      const Values more = solvers[index]->solve(batch).response;
      responses[index].insert(responses[index].end(), more.begin(), more.end());
    });
    const auto errors = sorted_errors(study, responses[1], responses[0], measure_of(study));
    if (share_below(errors, 0.99) <= study.solver.tolerance_db || rows == kMostRows) {
      return {rows, share_below(errors, 0.99), share_below(errors, 1)};
    }
    batch.first += study.monte_carlo.pinouts;
  }
}

}  // namespace

int realisations_to_check(const Plan& plan) {
  const Study& study = plan.study();
  if (study.solver.method == Method::modal) {
    return 1;
  }
  return std::max(affordable(plan),
                  std::min(static_cast<int>(study.monte_carlo.pinouts), kCheckedPinouts));
}

MeasuredError measure_error(const Plan& plan, const Batch& batch, Responses response, int threads) {
  constexpr std::size_t kFewPoints = 20;
  if (const std::optional<Plan> shuffled = with_pinouts(plan, batch)) {
    return fills_an_arrangement(plan, batch)
               ? measure_on_pinouts(*shuffled, batch, response, threads)
               : measure_on_pinouts(*shuffled, {0, kCheckedPinouts}, {}, threads);
  }
  const Study& study = plan.study();
  const Converged converged = converge(plan, batch, threads);
  const ErrorMeasure measure = measure_of(study);
  std::vector<double> errors =
      sorted_errors(study, response, converged.response, ErrorMeasure::magnitudes);
  const int realisations = static_cast<int>(errors.size() / response_size(study));
  if (measure != ErrorMeasure::magnitudes) {
    errors = sorted_errors(study, response, converged.response, measure);
  } else if (study.frequencies.size() < kFewPoints &&
             share_below(errors, 0.99) > study.solver.tolerance_db) {
    errors = errors_beside_nulls(converged, batch, response, threads);
  }
  return {realisations, share_below(errors, 0.99), share_below(errors, 1)};
}

}  // namespace xtalk
