// What explain and spacing cannot describe. Each throws StudyError, with what to do instead.
#pragma once

#include "study/study.hpp"

namespace xtalk::analysis {

// Its formulas are those of one line of wires and pairs, whose loads go to the reference.
void require_explainable(const Study& study);

// It moves one cable or bundle of one line away from another.
void require_spacing(const Study& study, const Crosstalk& crosstalk);

}  // namespace xtalk::analysis
