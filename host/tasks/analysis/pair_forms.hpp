// The closed forms for two straight pairs, over a plane and in free space: equations (22), (23) and
// (28) of Lansink Rotgerink, Schippers and Leferink, here for unlike pairs and terminations too.
#pragma once

#include <vector>

#include "plan/plan.hpp"
#include "tasks/analysis/formula.hpp"

namespace xtalk::analysis {

// For a nominal study of differential crosstalk between unshielded pairs. Over a plane it gives
// both forms, since that of free space takes over as the pairs rise.
std::vector<Formula> pair_forms(const Plan& plan);

}  // namespace xtalk::analysis
