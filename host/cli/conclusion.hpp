// What run and merge share: how they keep the user informed, and how they end.
#pragma once

#include <string>

#include "cli/command.hpp"
#include "cli/progress_bar.hpp"
#include "engine/run.hpp"

namespace xtalk::cli {

Option no_report_option();

// Once the work asks whether to stop, a signal no longer ends the program at once.
RunHooks terminal_hooks(ProgressBar& bar);

// Call before the work starts. Throws UsageError if the report beside this file cannot be written.
void check_report(const Arguments& arguments, const std::string& result_file);

// Writes the report and prints the summary. Throws after that if no realisation could be solved or
// the report failed, and Interrupted at once if the run was stopped.
void conclude(const Arguments& arguments, const RunOutcome& outcome, double seconds_so_far);

}  // namespace xtalk::cli
