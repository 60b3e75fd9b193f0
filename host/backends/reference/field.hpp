// The electrostatic field of round, coated conductors in one uniform medium.
#pragma once

#include <vector>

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

// The plane y = 0, a tube around the origin, or nothing.
struct Boundary {
  Line::Reference kind = Line::Reference::plane;
  double tube_radius = 0;
};

// 2 pi epsilon P. `order` is the highest harmonic on each rod; only the multipole method uses it.
Matrix potential_coefficients(const std::vector<Rod>& rods, const Boundary& boundary,
                              CrossSection method, int order);

}  // namespace xtalk::reference
