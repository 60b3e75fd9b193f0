// The one magnetic field in which all metal lies, with its eddy currents, at one frequency.
#pragma once

#include <vector>

#include "backends/reference/layout.hpp"
#include "backends/reference/wall.hpp"

namespace xtalk::reference {

// How the metal answers the harmonics that come in, from the first on.
struct EddyAnswers {
  int order = 0;                               // of a shield's outer face
  std::vector<std::vector<Complex>> wires;     // by conductor; empty for a wire without harmonics
  std::vector<std::vector<WallAnswer>> walls;  // by region, for as many as its inner face has
};

// 2 pi L / mu0 over all conductors, without their internal impedances. Its imaginary part is the
// loss in the eddy currents.
Matrix eddy_inductance(const Layout& layout, const Placement& placement,
                       const EddyAnswers& answers);

}  // namespace xtalk::reference
