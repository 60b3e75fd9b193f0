// A spacing analysis in words, tables and plots.
#pragma once

#include "present/report/page.hpp"
#include "tasks/analysis/spacing.hpp"

namespace xtalk::analysis {

Page spacing_page(const SpacingAnalysis& analysis);

}  // namespace xtalk::analysis
