// The report: one offline HTML page on one result file, or on several overlaid.
#pragma once

#include <string>
#include <vector>

namespace xtalk {

class ResultFile;
struct Statistics;

// Reads the result files and writes the page. It replaces an
// earlier page only once the new one is whole. Throws UsageError for a file that cannot be
// reported on, or if `page_file` is a result file; std::runtime_error if it cannot be written.
void write_report(const std::vector<std::string>& result_files, const std::string& page_file);

// The same for one open file, without computing its statistics again.
void write_report(const ResultFile& file, const Statistics& statistics,
                  const std::string& page_file);

// Where a result file's report goes by default: FILE.html for FILE.h5.
std::string report_file_for(const std::string& result_file);

}  // namespace xtalk
