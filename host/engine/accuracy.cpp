#include "engine/accuracy.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <string>

#include "backends/cpu/cpu_solver.hpp"
#include "backends/reference/modal_solver.hpp"
#include "kernels/geometry/stations.hpp"
#include "plan/arrays.hpp"
#include "plan/scales.hpp"
#include "solver/collect.hpp"
#include "study/queries.hpp"

namespace xtalk {
namespace {

using Response = std::vector<std::complex<float>>;

int realisations_within(const Plan& plan, double operations, int most) {
  return has_randomness(plan.study())
             ? static_cast<int>(std::clamp(operations / cost_of(plan), 1.0, 1.0 * most))
             : 1;
}

// In rising order, without the realisations that failed in both.
std::vector<double> sorted_errors(const Study& study, std::span<const std::complex<float>> response,
                                  std::span<const std::complex<float>> converged) {
  std::vector<double> errors = errors_db(response, converged, study.frequencies.size());
  std::erase_if(errors, [](double error) { return std::isnan(error); });
  std::ranges::sort(errors);
  return errors;
}

double quantile(const std::vector<double>& sorted, double probability) {
  return sorted.empty() ? 0 : sorted[static_cast<std::size_t>(probability * sorted.size())];
}

MeasuredError compare(const Study& study, std::span<const std::complex<float>> response,
                      std::span<const std::complex<float>> converged) {
  const std::vector<double> errors = sorted_errors(study, response, converged);
  return {static_cast<int>(errors.size() / response_size(study)), quantile(errors, 0.99),
          errors.empty() ? 0 : errors.back()};
}

bool has_twist(const Plan& plan) {
  return plan.arrays().variation.helix_rate + plan.arrays().variation.crossover_rate > 0;
}

// Which parts of a resolution the tolerance may change.
struct Freedom {
  bool order;
  bool sections;
  bool steps;
  bool eddies;
  int highest_order;
};

Freedom freedom_of(const Plan& plan) {
  constexpr int kMostUnknowns = 4000;
  const Method method = plan.study().solver.method;
  int bodies = 1;
  for (const kernels::Model& model : plan.arrays().models) {
    bodies = std::max(bodies, model.bodies.size);
  }
  return {plan.resolution().order > 0,
          method != Method::lf_cascade && !plan.arrays().variation.uniform(), method == Method::mtl,
          std::ranges::any_of(plan.arrays().models,
                              [](const auto& model) { return model.eddy.nodes > 0; }),
          std::clamp(kMostUnknowns / (2 * bodies), 3, kernels::kMaxOrder)};
}

Resolution with_finer_order(Resolution resolution, const Freedom& freedom) {
  const int finer = std::min(resolution.order + 2 + resolution.order / 7, freedom.highest_order);
  resolution.order = freedom.order ? std::max(finer, resolution.order) : resolution.order;
  return resolution;
}

Resolution with_finer_sections(Resolution resolution, const Freedom& freedom) {
  const int used = std::max(resolution.sections, kernels::kLeastGradedStations);
  resolution.sections = freedom.sections ? used + used * 5 / 8 + 7 : resolution.sections;
  return resolution;
}

Resolution with_finer_steps(Resolution resolution, const Freedom& freedom) {
  resolution.step_phase /= freedom.steps ? 1.6 : 1;
  return resolution;
}

Resolution with_finer_eddies(Resolution resolution, const Freedom& freedom) {
  if (freedom.eddies) {
    resolution.eddy_nodes = std::min(resolution.eddy_nodes + 2, kernels::kMaxEddyNodes);
    resolution.eddy_order = std::min(resolution.eddy_order + 1, kernels::kMaxEddyOrder);
  }
  return resolution;
}

// The error on twisted pairs differs so much between realisations that one or two say little.
int trial_count(const Plan& draft) {
  const int affordable = realisations_within(draft, 1.2e10, 32);
  return has_twist(draft) ? std::max(affordable, realisations_within(draft, 1.5e11, 6))
                          : affordable;
}

Plan with_own_seed(const Plan& plan) {
  Study study = plan.study();
  study.monte_carlo.seed = 0x7472'6961'6c73;
  return {study, plan.resolution()};
}

// Solves the same few realisations at one resolution after another. They have a seed of their own,
// so that the plan is the same for every seed and a run's own check is an independent one.
class Trials {
 public:
  Trials(const Plan& draft, int threads)
      : plan_(with_own_seed(draft)), threads_(threads), count_(trial_count(draft)) {}

  // The difference in magnitude, or with `phase` the whole of it. One realisation with a deep
  // cancellation can dominate a few, so a narrow miss is tried again on more.
  double difference_db(const Resolution& coarse, const Resolution& fine, double allowed,
                       bool phase = false) {
    const auto on = [&](int count) {
      Response found = response(coarse, count);
      const Response exact = response(fine, count);
      for (std::size_t index = 0; phase && index < found.size(); ++index) {
        found[index] = std::abs(exact[index]) + std::abs(found[index] - exact[index]);
      }
      return expected_p99(sorted_errors(study_, found, exact));
    };
    const double first = coarse == fine ? 0 : on(count_);
    return count_ > 1 && first > allowed && first < 3 * allowed ? on(3 * count_) : first;
  }

  [[nodiscard]] bool is_lone_sample() const { return count_ == 1 && has_randomness(study_); }

 private:
  // Where twist cancels the coupling, a realisation in which little is left has a large error, and
  // the share of values past an error falls only as its inverse. A few trials then hit or miss that
  // tail by luck, so their 99th percentile is averaged with what their 90th foretells.
  [[nodiscard]] double expected_p99(const std::vector<double>& errors) const {
    const bool cancels = has_randomness(study_) && has_twist(plan_);
    const double seen = quantile(errors, 0.99);
    return cancels ? std::max(std::sqrt(seen * 12 * quantile(errors, 0.9)), seen / 3) : seen;
  }

  Response response(const Resolution& resolution, int count) {
    Response& known = solved_[to_string(resolution)];
    const auto size = static_cast<std::ptrdiff_t>(response_size(study_));
    const int solved = static_cast<int>(known.size() / size);
    if (solved < count) {
      const Batch batch{static_cast<std::uint64_t>(solved), count - solved, {}, {}};
      const Response more =
          make_cpu_solver(plan_.with(resolution), threads_)->solve(batch).response;
      known.insert(known.end(), more.begin(), more.end());
    }
    return {known.begin(), known.begin() + count * size};
  }

  Plan plan_;
  const Study& study_ = plan_.study();
  int threads_;
  int count_;
  std::map<std::string, Response> solved_;
};

// Each source of error gets a share of the tolerance, the costliest the largest. They add as
// squares.
constexpr double kOrderShare = 0.55;
constexpr double kStepShare = 0.45;
constexpr double kSectionShare = 0.4;
constexpr double kEddyShare = 0.4;
constexpr double kArithmeticShare = 0.25;

// Gives up single precision and the first-order loss if they show.
void check_arithmetic(const Study& study, Trials& trials, Resolution& resolution) {
  const double allowed = kArithmeticShare * study.solver.tolerance_db;
  const auto try_without = [&](bool Resolution::*shortcut) {
    Resolution exact = resolution;
    exact.*shortcut = false;
    if (trials.difference_db(resolution, exact, allowed, true) > allowed) {
      resolution = exact;
    }
  };
  if (study.solver.precision == Precision::automatic) {
    try_without(&Resolution::single);
  }
  // The loss is off by about its own square, and a cancellation seldom magnifies that fivefold.
  const double loss_tangent = planning::materials_of(study).loss_tangent;
  if (5 * 8.686 * loss_tangent * loss_tangent > allowed) {
    try_without(&Resolution::small_loss);
  }
}

// Refines one part until a finer one changes little. It gives up when that no longer helps, as
// where a response is nothing but rounding.
template <class Finer, class Improve>
void refine(Trials& trials, double allowed, Resolution& resolution, const Finer& finer,
            const Improve& improve) {
  constexpr int kPatience = 4;
  Resolution best = resolution;
  double least = kInfinity;
  for (int round = 0, stalled = 0; round < 24 && stalled < kPatience; ++round) {
    const double error = trials.difference_db(resolution, finer(resolution), allowed);
    if (error <= allowed) {
      return;
    }
    if (error < 0.8 * least) {
      best = resolution;
      least = error;
      stalled = 0;
    } else {
      ++stalled;
    }
    improve(error / allowed);
  }
  resolution = best;
}

}  // namespace

Plan make_plan(const Study& study, int threads) {
  Plan draft = draft_plan(study);
  if (study.solver.method == Method::modal) {
    return draft;
  }
  Freedom freedom = freedom_of(draft);
  freedom.sections = freedom.sections && !study.solver.sections;
  const double tolerance = study.solver.tolerance_db;
  Trials trials(draft, threads);
  Resolution resolution = draft.resolution();
  const auto finer = [&](auto function) {
    return [&freedom, function](const Resolution& coarse) { return function(coarse, freedom); };
  };
  // In double precision, as the weights of many nodes magnify the rounding of single.
  Resolution exact = resolution;
  exact.single = exact.single && resolution.eddy_nodes == 1;
  const double eddy_allowed = kEddyShare * tolerance;
  refine(trials, eddy_allowed, exact, finer(with_finer_eddies), [&](double excess) {
    const Resolution both = with_finer_eddies(exact, freedom);
    Resolution more_nodes = exact;
    more_nodes.eddy_nodes = std::min(exact.eddy_nodes + 1, both.eddy_nodes);
    const bool helps =
        trials.difference_db(more_nodes, both, kInfinity) < 0.7 * excess * eddy_allowed;
    exact.eddy_order = helps ? exact.eddy_order : both.eddy_order;
    exact.eddy_nodes = more_nodes.eddy_nodes;
    exact.single = exact.single && exact.eddy_nodes < 4;
  });
  resolution.eddy_nodes = exact.eddy_nodes;
  resolution.eddy_order = exact.eddy_order;
  check_arithmetic(study, trials, resolution);
  const auto refine_sections = [&] {
    resolution = draft.with(resolution).resolution();  // with the sections that its steps need
    refine(trials, kSectionShare * tolerance, resolution, finer(with_finer_sections),
           [&](double excess) {
             resolution.sections = excess > 6 ? with_finer_sections(resolution, freedom).sections
                                              : resolution.sections * 8 / 7 + 3;
           });
  };
  refine_sections();
  refine(trials, kStepShare * tolerance, resolution, finer(with_finer_steps), [&](double excess) {
    const double phase = resolution.step_phase * std::max(0.9 * std::pow(excess, -0.25), 0.4);
    resolution.step_phase = std::floor(phase * 1e5) / 1e5;
  });
  // Higher harmonics of a twist need more sections, so the order is tried with sections to spare.
  const bool twists = has_twist(draft);
  Resolution sampled = twists ? with_finer_sections(resolution, freedom) : resolution;
  // The order's error comes from the realisations in which the culprit or the victim is pressed
  // against a neighbour, and a lone trial is seldom one of them.
  const double order_share = kOrderShare / (trials.is_lone_sample() ? 1.5 : 1);
  refine(trials, order_share * tolerance, sampled, finer(with_finer_order), [&](double excess) {
    sampled.order = excess > 30 ? with_finer_order(sampled, freedom).order : sampled.order + 1;
  });
  if (twists) {
    resolution.order = sampled.order;
  }
  refine_sections();
  resolution.order = sampled.order;
  return draft.with(resolution);
}

std::vector<double> errors_db(std::span<const std::complex<float>> response,
                              std::span<const std::complex<float>> converged,
                              std::size_t frequencies) {
  constexpr double kRounding = 1e-14;  // what a solver may leave of a response that is zero
  const auto size = [](std::complex<float> value) { return std::abs(std::complex<double>(value)); };
  std::vector<double> errors(response.size());
  for (std::size_t index = 0; index < errors.size(); ++index) {
    const std::size_t place = index % frequencies;
    const double exact = size(converged[index]);
    const double found = size(response[index]);
    const double neighbour = std::max(place > 0 ? size(converged[index - 1]) : 0,
                                      place + 1 < frequencies ? size(converged[index + 1]) : 0);
    const double miss = std::abs(found - exact);
    errors[index] = std::isnan(exact) != std::isnan(found) ? kInfinity
                    : miss < kRounding
                        ? 0
                        : 20 * std::log10(1 + miss / std::max(exact, neighbour / 10));
  }
  return errors;
}

int realisations_to_check(const Plan& plan) {
  return plan.study().solver.method == Method::modal ? 1 : realisations_within(plan, 1e10, 100);
}

MeasuredError measure_error(const Plan& plan, const Batch& batch,
                            std::span<const std::complex<float>> response, int threads) {
  Study study = plan.study();
  if (study.solver.method == Method::modal) {
    study.solver.tolerance_db /= 4;
    if (study.solver.sections) {
      study.solver.sections = 2 * *study.solver.sections;
    }
    const Plan finer(study, plan.resolution());
    return compare(study, response, make_modal_solver(finer, threads)->solve(batch).response);
  }
  constexpr double kCostly = 2e10;  // operations, past which the first-order loss stays
  const Freedom freedom = freedom_of(plan);
  Resolution finer = with_finer_order(
      with_finer_sections(with_finer_steps(plan.resolution(), freedom), freedom), freedom);
  finer = with_finer_eddies(finer, freedom);
  finer.drift_nodes = std::min(finer.drift_nodes + 1, kernels::kMaxDriftNodes);
  finer.single = false;
  finer.small_loss = finer.small_loss && cost_of(plan) > kCostly;
  return compare(study, response,
                 make_cpu_solver(plan.with(finer), threads)->solve(batch).response);
}

}  // namespace xtalk
