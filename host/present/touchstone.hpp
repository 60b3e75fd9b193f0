// S-parameters, and the Touchstone file that hands them to RF tools.
#pragma once

#include <ostream>
#include <string>
#include <vector>
#include "backends/reference/scattering.hpp"

namespace xtalk {

// Touchstone 1.1, in hertz, with real and imaginary parts. `comments` and the port order head it.
void write_touchstone(std::ostream& out, const SParameters& network,
                      const std::vector<std::string>& comments = {});

}  // namespace xtalk
