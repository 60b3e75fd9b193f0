// xtalk tail: the probability of a rare level.
#include "tasks/search/tail.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/phrases.hpp"
#include "cli/measure_option.hpp"
#include "cli/options.hpp"
#include "cli/search_support.hpp"
#include "present/summary.hpp"
#include "study/limits.hpp"

namespace xtalk::cli {
namespace {

constexpr std::uint64_t kDefaultSolves = 100'000;
constexpr double kFewLineages = 10;

std::string answer(const TailEstimate& estimate, double confidence, bool against_limit) {
  const Interval& probability = estimate.probability;
  if (probability.low == probability.high) {
    return fmt::format("{:g}, since nothing in the study is random.", probability.value);
  }
  if (probability.value > 0) {
    return fmt::format("{:.3g} ({} interval {:.3g} to {:.3g})", probability.value,
                       phrases::percent(confidence), probability.low, probability.high);
  }
  return fmt::format("below {:.2g}, with {} confidence. No realisation got there; {}.",
                     probability.high, phrases::percent(confidence),
                     against_limit
                         ? fmt::format("the closest was {:.2f} dB under it", -estimate.highest_db)
                         : fmt::format("the highest was {:.2f} dB", estimate.highest_db));
}

void tail(const Arguments& arguments) {
  const Study study = load_study(arguments);
  const std::optional<double> level = measure(arguments, "--level", Dimension::level);
  const Goal goal = chosen_goal(arguments, study, !level);
  const std::uint64_t budget =
      arguments.integer("--realisations", 1, limits::kRealisations).value_or(kDefaultSolves);

  SearchSession session(arguments, study);
  Objective objective(study, goal, session.solver(), session.progress(budget));
  const TailEstimate estimate = estimate_tail(objective, level.value_or(0), budget);
  session.finish();
  const MeasuredError error = session.error_of(estimate.examples);
  const double confidence = study.monte_carlo.confidence;
  if (estimate.stages > 1 && estimate.probability.value > 0 && estimate.lineages < kFewLineages) {
    print_warnings({fmt::format(
        "the estimate rests on about {:.0f} independent realisation(s), so it and its interval "
        "are rough. Raise --realisations.",
        estimate.lineages)});
  }

  if (arguments.has("--json")) {
    Json json = share_json(estimate.probability);
    json["confidence"] = confidence;
    json["level_db"] = level.value_or(kUnknown);
    json["stages"] = estimate.stages;
    add_counts(json, objective.counts());
    json["numerical_error"] = error_json(error, study.solver.tolerance_db);
    print_json(json);
    return;
  }
  fmt::print("Probability of passing {} ({}):\n  {}\n{}: {}\n{}\n",
             level ? fmt::format("{:g} dB", *level) : "the limit", describe(goal, study),
             answer(estimate, confidence, !level),
             estimate.stages == 1 ? "Plain sampling"
                                  : fmt::format("Subset simulation in {} stages", estimate.stages),
             describe(objective.counts()), numerical_error(error, study.solver.tolerance_db));
}

const Registration kTail({
    .name = "tail",
    .summary = "Estimate the probability of a rare level",
    .details = "The event is that a realisation passes the level anywhere: in any crosstalk, at\n"
               "either end and at any frequency, unless the options narrow that.",
    .example = "xtalk tail harness.toml --level -40 --end near --to 100MHz",
    .options = search_options(with_goal_options(
        {value("--level", "DB", "The level to pass (default: the study's limit)"),
         value("--realisations", "N", "The most solves to spend (default: 100000)")})),
    .action = tail,
});

}  // namespace
}  // namespace xtalk::cli
