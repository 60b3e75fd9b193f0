// What the full model adds to a cross-section's matrices for its helix pairs: the terms between
// them, and their longer wires.
#pragma once

#include <vector>

#include "backends/reference/eddy_field.hpp"
#include "backends/reference/field.hpp"

namespace xtalk::reference {

// To 2 pi L / mu0, over all conductors.
void add_twist_to_inductance(Matrix& inductance, const Layout& layout, const Placement& placement,
                             const EddyAnswers& answers);

// The dielectrics as the study gives them, without loss or dispersion, and each region's medium at
// the frequency in hand.
struct TwistMaterials {
  std::vector<double> coats;   // by conductor, relative to its region's medium
  std::vector<Complex> media;  // by region, relative to the vacuum
  bool polarised = true;       // false for thin wires
};

// To 2 pi epsilon0 P, over all conductors.
void add_twist_to_potentials(Matrix& potentials, const Layout& layout, const Placement& placement,
                             const TwistMaterials& materials);

}  // namespace xtalk::reference
