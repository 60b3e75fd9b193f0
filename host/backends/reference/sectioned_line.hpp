// Each segment of a realisation as a row of uniform sections.
#pragma once

#include <vector>

#include "backends/reference/harness.hpp"
#include "base/parallel.hpp"

namespace xtalk::reference {

// A stretch of the line, with the cross-section at its middle or those at its two Gauss points.
struct Step {
  double length = 0;
  std::vector<Cut> cuts;
};

// How finely a realisation is solved.
struct Mesh {
  std::vector<std::vector<Step>> steps;  // of each segment; none if it has no conductor to solve
  int eddy_order = 1;                    // of the full model's magnetic field
};

// A stretch over which nothing moves is one step. Any other starts from three steps to a turn,
// and these are halved `halvings` times. `solver.sections` gives equal midpoint steps instead.
Mesh make_mesh(const Harness& harness, int order, int eddy_order, int halvings,
               const Workers& workers);

// One section for each cut of the step.
std::vector<Section> sections_of(const LineModel& model, const Step& step, const Tone& tone);

}  // namespace xtalk::reference
