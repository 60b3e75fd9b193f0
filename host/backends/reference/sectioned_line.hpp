// A realisation as a row of uniform sections.
#pragma once

#include <vector>

#include "backends/reference/line_model.hpp"
#include "base/parallel.hpp"

namespace xtalk::reference {

// A stretch of the line, with the cross-section at its middle or those at its two Gauss points.
struct Step {
  double length = 0;
  std::vector<Cut> cuts;
};

// A stretch over which nothing moves is one step. Any other starts from three steps to a turn,
// and these are halved `halvings` times. `solver.sections` gives equal midpoint steps instead.
std::vector<Step> make_steps(const LineModel& model, int order, int halvings,
                             const Workers& workers);

// One section for each cut of the step.
std::vector<Section> sections_of(const LineModel& model, const Step& step, const Tone& tone);

}  // namespace xtalk::reference
