// Crosstalk to first order in frequency, for any cables and terminations.
//
// On a short line each conductor has one voltage V and one current I, which its terminations set.
// By reciprocity, with V' and I' the same for a unit source at the victim's terminals and Z and Y
// the line's totals between the victim's cable and the others, the victim's voltage is
//
//   I'^T Z I - V'^T Y V.
//
// With ordinary terminations that is equation (9) of Lansink Rotgerink, Schippers and Leferink,
// "Low-frequency analysis of multi-conductor transmission lines for crosstalk design rules". Where
// terminations do not set V or I (a floating cable, a shorted loop, a shield), the line's own
// impedance does.
#pragma once

#include <string>

#include "backends/cpu/line_matrices.hpp"
#include "study/study.hpp"
#include "tasks/analysis/parts.hpp"

namespace xtalk::analysis {

// Why a nominal study's crosstalk has no such result; empty if it has one.
std::string first_order_obstacle(const Study& study);

EndParts first_order(const Study& study, const LineMatrices& totals, double frequency);

}  // namespace xtalk::analysis
