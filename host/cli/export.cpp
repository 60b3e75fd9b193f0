// xtalk export: the statistics of a result file, for a spreadsheet.
#include <fmt/core.h>

#include "cli/command.hpp"
#include "cli/options.hpp"
#include "cli/print.hpp"
#include "present/report/spreadsheet.hpp"
#include "store/whole_file.hpp"

namespace xtalk::cli {
namespace {

void export_statistics(const Arguments& arguments) {
  const std::string table = arguments.text("--csv");
  check_output(arguments, table);
  const ResultFile file = ResultFile::open(arguments.text("FILE"));
  if (file.partial()) {
    print_warnings({fmt::format("{} is partial: {} of its {} realisations are done.", file.path(),
                                file.counts().done, file.rows())});
  }
  write_whole_file(table, statistics_csv(file, compute_statistics(file)));
  print_note(arguments, "Wrote " + table);
}

const Registration kExport({
    .name = "export",
    .summary = "Write the statistics of a result file for a spreadsheet",
    .details = "The table has one row for each crosstalk, line end and frequency.",
    .example = "xtalk export harness.h5 --csv harness.csv",
    .options = {positional("FILE", "The result file"),
                required(value("--csv", "OUT.csv", "The table to write")), force_option(),
                quiet_option()},
    .action = export_statistics,
});

}  // namespace
}  // namespace xtalk::cli
