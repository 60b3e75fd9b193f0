// The commands report and export.
#include "tasks/results.hpp"
#include "present/commands/options.hpp"
#include "present/report/report.hpp"
#include "present/report/spreadsheet.hpp"
#include "store/whole_file.hpp"

namespace xtalk::present {
namespace {

void tell_written(const tasks::ResultsAnswer& answer, const Front& front) {
  front.show("", {{"file", answer.output}});
  front.note("Wrote " + answer.output);
}

void answer_report(const Request& request, const Front& front) {
  const tasks::ResultsAnswer answer = tasks::report(request);
  write_report(answer.files, answer.statistics, answer.output);
  tell_written(answer, front);
}

void answer_export(const Request& request, const Front& front) {
  const tasks::ResultsAnswer answer = tasks::export_statistics(request, front);
  write_whole_file(answer.output, statistics_csv(answer.files.front(), answer.statistics.front()));
  tell_written(answer, front);
}

}  // namespace

Command report_command() {
  return {
      .name = "report",
      .summary = "Write the HTML report of a result file, or of several overlaid",
      .details =
          "The page works offline. It replaces an earlier page of xtalk's; any other file, "
          "only with --force.",
      .example =
          "xtalk report harness.h5\n"
          "xtalk report before.h5 after.h5 -o designs.html",
      .options = {positionals("files", "FILE",
                              "Result files; crosstalks of the same name are overlaid"),
                  output_option("PAGE.html",
                                "The page to write: FILE.html, or comparison.html for several"),
                  force_option()},
      .action = answer_report,
  };
}

Command export_command() {
  return {
      .name = "export",
      .summary = "Write the statistics of a result file for a spreadsheet",
      .details = "The table has one row for each crosstalk, line end and frequency.",
      .example = "xtalk export harness.h5 --csv harness.csv",
      .options = {positional("file", "FILE", "The result file"),
                  required(value("csv", "OUT.csv", "The table to write")), force_option()},
      .action = answer_export,
  };
}

}  // namespace xtalk::present
