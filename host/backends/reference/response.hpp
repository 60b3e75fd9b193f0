// What is asked of a line at one frequency, and the sections and order at which that converges.
#pragma once

#include <functional>
#include <vector>

#include "backends/reference/sectioned_line.hpp"

namespace xtalk::reference {

// [crosstalk][near, far]. Throws Unsolvable.
std::vector<Complex> crosstalk_values(const LineModel& model, const std::vector<Step>& steps,
                                      double frequency);

using Response = std::function<std::vector<Complex>(const std::vector<Step>&, double frequency)>;

// Raises the multipole order and halves the steps, each until the response at a dozen of the
// study's frequencies has settled within the tolerance.
std::vector<Step> converged_steps(const LineModel& model, const Response& response,
                                  const Workers& workers);

}  // namespace xtalk::reference
