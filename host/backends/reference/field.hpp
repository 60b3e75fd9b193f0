// The electrostatic field of round, coated conductors in one uniform medium.
#pragma once

#include <vector>

#include "backends/reference/coupling.hpp"
#include "backends/reference/matrix.hpp"
#include "study/study.hpp"

namespace xtalk::reference {

// A wire, or a shield as it is seen from outside.
struct Rod {
  Complex centre;            // x + jy
  double radius = 0;         // of the metal
  double outer_radius = 0;   // of the coat
  Complex permittivity = 1;  // of the coat, relative to the medium
};

// A rod answers the m-th harmonic with c = reflection conj(e).
Complex reflection(const Rod& rod, int m);

// 2 pi epsilon P. `order` is the highest harmonic on each rod; only the multipole method uses it.
Matrix potential_coefficients(const std::vector<Rod>& rods, const Boundary& boundary,
                              CrossSection method, int order);

}  // namespace xtalk::reference
