// Where a crosstalk's culprit and victim run in a harness.
#pragma once

#include <vector>

#include "present/report/document.hpp"
#include "study/study.hpp"

namespace xtalk::report {

// For each cable. A part stands for the cables that it is joined to.
std::vector<Drawing::Cable::Role> roles_of(const Study& study, const Crosstalk& crosstalk);

// With the median of each random length.
HarnessMap harness_map(const Study& study, const Crosstalk& crosstalk);

// The longest with a geometry that both share, or else that the victim or the culprit passes; -1
// if there is none. A study without segments has the one line.
int segment_to_draw(const Study& study, const Crosstalk& crosstalk);

}  // namespace xtalk::report
