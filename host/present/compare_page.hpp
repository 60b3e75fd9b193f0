// The comparison of the methods, for people.
#pragma once

#include "present/report/page.hpp"
#include "tasks/analysis/compare.hpp"

namespace xtalk::analysis {

Page comparison_page(const Comparison& comparison);

}  // namespace xtalk::analysis
