// xtalk report: the HTML page on one result file, or on several overlaid.
#include "present/report/report.hpp"

#include "cli/command.hpp"
#include "cli/options.hpp"
#include "cli/print.hpp"
#include "present/report/page.hpp"

namespace xtalk::cli {
namespace {

void report_files(const Arguments& arguments) {
  const std::vector<std::string> files = arguments.texts("FILE");
  const std::string page = arguments.text(
      "--output", files.size() == 1 ? report_file_for(files.front()) : "comparison.html");
  if (is_page(page)) {
    check_replaceable(arguments, page);
  } else {
    check_output(arguments, page);
  }
  write_report(files, page);
  print_note(arguments, "Wrote " + page);
}

const Registration kReport({
    .name = "report",
    .summary = "Write the HTML report of a result file, or of several overlaid",
    .details = "The page works offline. It replaces an earlier page of xtalk's; any other file, "
               "only with --force.",
    .example = "xtalk report harness.h5\n"
               "xtalk report before.h5 after.h5 -o designs.html",
    .options = {positionals("FILE", "Result files; crosstalks of the same name are overlaid"),
                output_option("PAGE.html",
                              "The page to write: FILE.html, or comparison.html for several"),
                force_option(), quiet_option()},
    .action = report_files,
});

}  // namespace
}  // namespace xtalk::cli
