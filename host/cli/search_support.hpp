// What the commands sensitivity, tail and worst share.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "cli/print.hpp"
#include "cli/progress_bar.hpp"
#include "engine/accuracy.hpp"
#include "engine/devices.hpp"
#include "store/result_file.hpp"
#include "tasks/search/objective.hpp"

namespace xtalk::cli {

// STUDY, then the command's own options, then those that all three have.
std::vector<Option> search_options(std::vector<Option> own);

// The command's own options, then --crosstalk, --end, --from and --to.
std::vector<Option> with_goal_options(std::vector<Option> own);

// Throws UsageError if no value of the study counts.
Goal chosen_goal(const Arguments& arguments, const Study& study, bool against_limit);

// "wire_to_wire, near end, 10 kHz to 1 GHz"
std::string describe(const Goal& goal, const Study& study);

// Adds the keys solves, failed and impossible.
void add_counts(Json& json, const SolveCounts& counts);
// "1000 solves (3 failed, and were left out)."
std::string describe(const SolveCounts& counts);

// A study's plan and solver, with a progress bar.
class SearchSession {
 public:
  SearchSession(const Arguments& arguments, const Study& study);

  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] Solver& solver() const { return *solver_; }

  // Draws the bar, and throws Interrupted after a signal.
  SolveProgress progress(std::uint64_t most_solves);
  void finish() { bar_.clear(); }

  // The header of a file whose rows keep their own inputs.
  [[nodiscard]] ResultHeader header(const std::string& command, std::uint64_t rows) const;
  // The file of --output, under a temporary name.
  [[nodiscard]] ResultFile draft(const ResultHeader& header) const;

  // Of the first few inputs.
  [[nodiscard]] MeasuredError error_of(std::span<const Inputs> inputs) const;

 private:
  const Arguments& arguments_;
  DeviceChoice device_;
  Plan plan_;
  std::unique_ptr<Solver> solver_;
  ProgressBar bar_;
};

}  // namespace xtalk::cli
