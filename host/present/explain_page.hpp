// An explanation in words, tables and plots.
#pragma once

#include <vector>

#include "present/report/page.hpp"
#include "tasks/analysis/explain.hpp"

namespace xtalk::analysis {

Page explain_page(const Explanation& explanation, const std::vector<int>& ends);

}  // namespace xtalk::analysis
