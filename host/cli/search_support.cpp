#include "cli/search_support.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/phrases.hpp"
#include "cli/interrupt.hpp"
#include "cli/measure_option.hpp"
#include "cli/options.hpp"
#include "engine/accuracy.hpp"

namespace xtalk::cli {

std::vector<Option> search_options(std::vector<Option> own) {
  own.insert(own.begin(), study_argument());
  own.insert(own.end(), {seed_option(), method_option(), set_option(), device_option(),
                         threads_option(), json_option(), quiet_option()});
  return own;
}

std::vector<Option> with_goal_options(std::vector<Option> own) {
  own.insert(own.end(), {crosstalk_option(), end_option(),
                         value("--from", "F", "The lowest frequency that counts, such as 30MHz"),
                         value("--to", "F", "The highest frequency that counts")});
  return own;
}

Goal chosen_goal(const Arguments& arguments, const Study& study, bool against_limit) {
  const Goal goal{.crosstalk = chosen_crosstalk(arguments, study),
                  .end = chosen_end(arguments),
                  .from = measure(arguments, "--from", Dimension::frequency).value_or(0),
                  .to = measure(arguments, "--to", Dimension::frequency).value_or(kInfinity),
                  .against_limit = against_limit};
  check_goal(study, goal);
  return goal;
}

std::string describe(const Goal& goal, const Study& study) {
  const std::string from = phrases::frequency(std::max(goal.from, study.frequencies.front()));
  const std::string to = phrases::frequency(std::min(goal.to, study.frequencies.back()));
  const bool one = goal.crosstalk || study.crosstalks.size() == 1;
  return fmt::format(
      "{}, {} end, {}", one ? study.crosstalks[goal.crosstalk.value_or(0)].name : "any crosstalk",
      goal.end ? phrases::kEnds[*goal.end] : "either", from == to ? from : from + " to " + to);
}

void add_counts(Json& json, const SolveCounts& counts) {
  json["solves"] = counts.solves;
  json["failed"] = counts.failed;
  json["impossible"] = counts.impossible;
}

std::string describe(const SolveCounts& counts) {
  std::string text = phrases::counted(counts.solves, "solve") + ".";
  if (counts.failed + counts.impossible > 0) {
    text += fmt::format(" Left out: {} that failed, and {} with impossible inputs.", counts.failed,
                        counts.impossible);
  }
  return text;
}

SearchSession::SearchSession(const Arguments& arguments, const Study& study)
    : arguments_(arguments),
      device_(device_choice(arguments)),
      plan_(make_plan(study, device_.threads)),
      bar_(arguments) {
  std::vector<std::string> warnings = model_warnings(plan_);
  solver_ = make_solver(plan_, device_, &warnings);
  print_warnings(warnings);
}

SolveProgress SearchSession::progress(std::uint64_t most_solves) {
  bar_.update(0, most_solves);
  return [this, most_solves, &interrupted = defer_interrupts()](std::uint64_t solves) {
    if (interrupted) {
      throw Interrupted("interrupted; nothing was written.");
    }
    bar_.update(solves, most_solves);
  };
}

ResultHeader SearchSession::header(const std::string& command, std::uint64_t rows) const {
  ResultHeader header = make_header(plan_, solver_->device());
  header.command = command;
  header.realisations = {0, rows};
  header.planned_realisations = rows;
  header.explicit_inputs = true;
  return header;
}

ResultFile SearchSession::draft(const ResultHeader& header) const {
  using Existing = ResultFile::Existing;
  return ResultFile::draft(arguments_.text("--output"), header,
                           arguments_.has("--force") ? Existing::replace : Existing::refuse);
}

MeasuredError SearchSession::error_of(std::span<const Inputs> inputs) const {
  const std::size_t count = std::min<std::size_t>(inputs.size(), realisations_to_check(plan_));
  const Batch batch = to_batch(inputs.first(count));
  return measure_error(plan_, batch, solver_->solve(batch).response, device_.threads);
}

}  // namespace xtalk::cli
