// Where a command may write. Call the checks before the work starts; they throw UsageError.
#pragma once

#include <string>

#include "tasks/request.hpp"

namespace xtalk::tasks {

// The path can be written, and is no input of the command.
void check_replaceable(const Request& request, const std::string& path);

// The same, and the file does not exist, unless "force" is given.
void check_output(const Request& request, const std::string& path);

// The same, but an earlier page of xtalk's may be replaced.
void check_page(const Request& request, const std::string& path);

// What "force" says of a result file that exists.
ResultFile::Existing if_existing(const Request& request);

// Whether the file is a page or a report that xtalk wrote.
bool is_page(const std::string& file);

// Where a result file's report goes by default: FILE.html for FILE.h5.
std::string report_file_for(const std::string& result_file);

}  // namespace xtalk::tasks
