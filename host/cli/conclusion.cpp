#include "cli/conclusion.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <stdexcept>

#include "base/amounts.hpp"
#include "base/stopwatch.hpp"
#include "cli/interrupt.hpp"
#include "cli/options.hpp"
#include "cli/print.hpp"
#include "present/report/report.hpp"
#include "present/summary.hpp"

namespace xtalk::cli {

Option no_report_option() { return flag("--no-report", "Do not write FILE.html"); }

RunHooks terminal_hooks(ProgressBar& bar) {
  return {.warn =
              [&bar](const std::string& warning) {
                bar.clear();
                print_warnings({warning});
              },
          .progress = [&bar](std::uint64_t done, std::uint64_t total) { bar.update(done, total); },
          .stop_requested = [] { return defer_interrupts().load(); }};
}

void check_report(const Arguments& arguments, const std::string& result_file) {
  if (arguments.has("--no-report")) {
    return;
  }
  if (report_file_for(result_file) == result_file || result_file.ends_with(".html")) {
    throw UsageError(
        fmt::format("{} is a name for the report. Name the result file FILE.h5.", result_file));
  }
  check_replaceable(arguments, report_file_for(result_file));
}

void conclude(const Arguments& arguments, const RunOutcome& outcome, double seconds_so_far) {
  const ResultFile& file = outcome.file;
  if (!outcome.statistics) {
    throw Interrupted(fmt::format(
        "interrupted. {} keeps {} of {} realisations; repeat the command with --resume to go on.",
        file.path(), file.counts().done, file.rows()));
  }
  Stopwatch watch;
  std::string report;
  std::string failure;
  if (outcome.statistics->solved == 0) {
    failure = fmt::format(
        "no realisation could be solved. \"xtalk replay {} --realisation {}\" shows the first.",
        file.path(), file.header().realisations.first);
  } else if (!arguments.has("--no-report")) {
    try {
      write_report(file, *outcome.statistics, report_file_for(file.path()));
      report = report_file_for(file.path());
    } catch (const std::exception& error) {
      failure = fmt::format("{} {} is whole; \"xtalk report\" writes its report.", error.what(),
                            file.path());
    }
  }
  const double reporting = watch.lap();
  const RunSeconds& seconds = outcome.seconds;
  if (arguments.has("--json")) {
    Json json = summary_json(file, *outcome.statistics);
    json["file"] = file.path();
    json["report"] = report.empty() ? Json() : Json(report);
    json["resumed"] = outcome.resumed;
    json["seconds"] = {{"planning", seconds.planning},       {"error_check", seconds.error_check},
                       {"solving", seconds.solving},         {"writing", seconds.writing},
                       {"statistics", seconds.statistics},   {"report", reporting},
                       {"total", seconds_so_far + reporting}};
    print_json(json);
  } else {
    fmt::print("{}Wrote {}{} in {}.\n", summary_text(file, *outcome.statistics), file.path(),
               report.empty() ? "" : " and " + report, duration_text(seconds_so_far + reporting));
  }
  if (!failure.empty()) {
    throw std::runtime_error(failure);
  }
}

}  // namespace xtalk::cli
