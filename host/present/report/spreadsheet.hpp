// The statistics of a result file as a table for a spreadsheet.
#pragma once

#include <string>

#include "engine/file_statistics.hpp"
#include "store/result_file.hpp"

namespace xtalk {

// One row for each crosstalk, line end and frequency. docs/report.md lists the columns.
std::string statistics_csv(const ResultFile& file, const Statistics& statistics);

}  // namespace xtalk
