// What `explain` and `spacing` share: one crosstalk, its ends, and the three forms of the answer.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "cli/print.hpp"
#include "present/report/page.hpp"
#include "study/study.hpp"

namespace xtalk::cli {

// The study, --crosstalk and --end; then the command's own; then those of output and solver.
std::vector<Option> analysis_options(const std::vector<Option>& own);

struct AnalysisSubject {
  Study study;
  int crosstalk = 0;      // the first, unless one is chosen
  std::vector<int> ends;  // both, unless one is chosen
  std::optional<double> frequency;
};

// Also checks that the page can be written.
AnalysisSubject analysis_subject(const Arguments& arguments);

// Prints the page as text, or `json`; and writes the page if one is asked for.
void present(const Arguments& arguments, Page page, Json json,
             const std::vector<std::string>& warnings);

}  // namespace xtalk::cli
