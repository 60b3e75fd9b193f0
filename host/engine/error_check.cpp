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
#include "statistics/sampling.hpp"
#include "study/queries.hpp"

namespace xtalk {
namespace {

using Values = std::vector<std::complex<float>>;

constexpr int kCheckedPinouts = 40;
// A few rows may show the error of one odd realisation, or of one arrangement, as that of the run.
// So before the check finds fault, it takes so many times as many.
constexpr int kMostSamples = 3;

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

// Unlike the rows that a search has picked, it stands for others.
bool is_sample(const Study& study, const Batch& batch) {
  return has_randomness(study) && batch.stream.empty() &&
         batch.unit == make_batch(study, batch.first, batch.count).unit;
}

bool fills_an_arrangement(const Plan& plan, const Batch& batch) {
  const std::uint64_t pinouts = plan.study().monte_carlo.pinouts;
  return batch.count == kCheckedPinouts && batch.unit.empty() &&
         batch.first % pinouts + kCheckedPinouts <= pinouts;
}

// A large study affords only a realisation or two, which say little about a quantile. The pin-outs
// of one arrangement are as many true draws, and cost little more.
bool needs_pinouts(const Plan& plan, const Batch& batch) {
  constexpr int kFewRows = 12;
  const Study& study = plan.study();
  return holds_quantiles(study) && study.solver.method != Method::modal &&
         affordable(plan) < kFewRows && is_sample(study, batch) &&
         study.monte_carlo.realisations >= kFewRows;
}

// The same rows by the run's plan, and by a finer one.
class Comparison {
 public:
  Comparison(const Plan& plan, Responses found, const Converged& exact)
      : plans_{plan, exact.plan}, rows_{Values(found.begin(), found.end()), exact.response} {}

  // Those that a plan has already are not solved again. One arrangement keeps only one thread busy.
  void add(const Batch& batch, int threads) {
    const int unknown = rows_[0].size() > rows_[1].size() ? 1 : 2;
    const bool shared = std::cmp_less_equal(batch.count, study().monte_carlo.pinouts);
    for_each_index(unknown, {shared ? std::min(thread_count(threads), unknown) : 1}, [&](int turn) {
      const Values more = solved(plans_[1 - turn], batch, shared ? 1 : threads);
      rows_[1 - turn].insert(rows_[1 - turn].end(), more.begin(), more.end());
    });
  }

  [[nodiscard]] MeasuredError error() const {
    const auto errors = [&](ErrorMeasure measure) {
      return sorted_errors(study(), rows_[0], rows_[1], measure);
    };
    const std::vector<double> own = errors(measure_of(study()));
    return {static_cast<int>(errors(ErrorMeasure::magnitudes).size() / response_size(study())),
            share_below(own, 0.99), share_below(own, 1)};
  }

  [[nodiscard]] bool holds() const { return error().p99_db <= study().solver.tolerance_db; }

 private:
  [[nodiscard]] const Study& study() const { return plans_[0].study(); }

  std::array<Plan, 2> plans_;
  std::array<Values, 2> rows_;
};

// `known` holds the rows of the first arrangement, or nothing.
MeasuredError measure_on_pinouts(const Plan& plan, Batch batch, Responses known, int threads) {
  Comparison comparison(plan, known, {finer_plan(plan), {}});
  for (int round = 0; round < kMostSamples && (round == 0 || !comparison.holds()); ++round) {
    comparison.add(batch, threads);
    batch.first += plan.study().monte_carlo.pinouts;
  }
  return comparison.error();
}

MeasuredError measure_on_rows(const Plan& plan, const Batch& batch, Responses response,
                              int threads) {
  constexpr std::size_t kFewPoints = 20;
  const Study& study = plan.study();
  const Converged converged = converge(plan, batch, threads);
  Comparison comparison(plan, response, converged);
  if (measure_of(study) == ErrorMeasure::magnitudes && study.frequencies.size() < kFewPoints &&
      !comparison.holds()) {
    const std::vector<double> errors = errors_beside_nulls(converged, batch, response, threads);
    return {comparison.error().realisations, share_below(errors, 0.99), share_below(errors, 1)};
  }
  const bool goes_on = is_sample(study, batch) && study.solver.method != Method::modal;
  for (int round = 1; round < kMostSamples && goes_on && !comparison.holds(); ++round) {
    const std::uint64_t first = batch.first + static_cast<std::uint64_t>(round) * batch.count;
    if (first + batch.count <= study.monte_carlo.realisations) {
      comparison.add(make_batch(study, first, batch.count), threads);
    }
  }
  return comparison.error();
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
  if (needs_pinouts(plan, batch)) {
    const bool own = fills_an_arrangement(plan, batch);
    if (const Plan shuffled = own ? plan : with_pinouts(with_bands_held(plan), kCheckedPinouts);
        !pinout_warning(shuffled)) {
      return own ? measure_on_pinouts(shuffled, batch, response, threads)
                 : measure_on_pinouts(shuffled, {0, kCheckedPinouts}, {}, threads);
    }
  }
  return measure_on_rows(plan, batch, response, threads);
}

}  // namespace xtalk
