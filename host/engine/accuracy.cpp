#include "engine/accuracy.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <string>

#include "backends/cpu/cpu_solver.hpp"
#include "engine/refinement.hpp"
#include "engine/stand_in.hpp"
#include "plan/arrays.hpp"
#include "plan/realisation.hpp"
#include "plan/scales.hpp"
#include "solver/collect.hpp"
#include "study/queries.hpp"

namespace xtalk {
namespace {

using Response = std::vector<std::complex<float>>;

bool has_twist(const Plan& plan) {
  return plan.arrays().variation.helix_rate + plan.arrays().variation.crossover_rate > 0;
}

// The error on twisted pairs differs so much between realisations that one or two say little.
int trial_count(const Plan& draft) {
  const int affordable = realisations_within(draft, 1.2e10, 32);
  if (holds_quantiles(draft.study())) {
    return std::max(affordable, realisations_within(draft, 3e10, 16));
  }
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
      return expected_p99(
          sorted_errors(study_, response(coarse, count), response(fine, count), measure(phase)));
    };
    const double first = coarse == fine ? 0 : on(count_);
    return count_ > 1 && !holds_quantiles(study_) && first > allowed && first < 3 * allowed
               ? on(3 * count_)
               : first;
  }

  [[nodiscard]] bool is_lone_sample() const { return count_ == 1 && has_randomness(study_); }

 private:
  // Among a few values, a wrong phase can leave every magnitude right by chance.
  [[nodiscard]] ErrorMeasure measure(bool phase) const {
    constexpr std::size_t kFewValues = 40;
    const ErrorMeasure own = measure_of(study_);
    const bool few = count_ * study_.frequencies.size() < kFewValues;
    return own == ErrorMeasure::magnitudes && (phase || few) ? ErrorMeasure::phasors : own;
  }

  // Where twist cancels the coupling, a realisation in which little is left has a large error, and
  // the share of values past an error falls only as its inverse. A few trials then hit or miss that
  // tail by luck, so their 99th percentile is averaged with what their 90th foretells.
  [[nodiscard]] double expected_p99(const std::vector<double>& errors) const {
    const bool cancels = has_randomness(study_) && has_twist(plan_) && !holds_quantiles(study_);
    const double seen = share_below(errors, 0.99);
    return cancels ? std::max(std::sqrt(seen * 12 * share_below(errors, 0.9)), seen / 3) : seen;
  }

  Response response(const Resolution& resolution, int count) {
    Response& known = solved_[to_string(resolution)];
    const auto size = static_cast<std::ptrdiff_t>(response_size(study_));
    const int solved = static_cast<int>(known.size() / size);
    if (solved < count) {
      // With its inputs given outright, each has an arrangement of its own.
      const Batch batch = with_explicit_inputs(
          study_, {static_cast<std::uint64_t>(solved), count - solved, {}, {}});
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
constexpr double kEddyShare = 0.5;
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

Resolution meet_tolerance(const Plan& draft, int threads) {
  const Study& study = draft.study();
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
    if (resolution.follow_waves && phase * freedom.twist_steps < freedom.draft_phase &&
        freedom.twist_steps > 1) {  // it saves nothing
      resolution.follow_waves = false;
      resolution.step_phase = freedom.draft_phase;
    }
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
  return resolution;
}

}  // namespace

Plan make_plan(const Study& study, int threads) {
  Plan draft = draft_plan(study);
  if (study.solver.method == Method::modal) {
    return draft;
  }
  const std::optional<StandIn> smaller = stand_in_for(draft);
  return draft.with(smaller ? smaller->for_whole(meet_tolerance(smaller->draft, threads))
                            : meet_tolerance(draft, threads));
}

}  // namespace xtalk
