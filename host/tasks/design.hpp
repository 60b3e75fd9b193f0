// The tasks compare, explain and spacing, which study a design and may write a page on it.
#pragma once

#include <vector>

#include "tasks/analysis/compare.hpp"
#include "tasks/analysis/explain.hpp"
#include "tasks/analysis/spacing.hpp"
#include "tasks/request.hpp"

namespace xtalk::tasks {

struct ExplainAnswer {
  analysis::Explanation explanation;
  std::vector<int> ends;  // that were asked for
};

// The answers hold their warnings, which the hooks are given too.
analysis::Comparison compare(const Request& request, const Hooks& hooks);
ExplainAnswer explain(const Request& request, const Hooks& hooks);
analysis::SpacingAnalysis spacing(const Request& request, const Hooks& hooks);

}  // namespace xtalk::tasks
