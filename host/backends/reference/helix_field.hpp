// What the three-dimensional field of twisted pairs adds between their differential modes, beyond
// the field of their cross-section. docs/physics.md has the formulas.
#pragma once

#include <vector>

#include "backends/reference/coupling.hpp"

namespace xtalk::reference {

// A helix pair in one cross-section.
struct Dipole {
  Complex centre;     // from the region's origin
  Complex direction;  // from n to p, of unit length
  double rate = 0;    // signed
  double stretch = 1;
};

// In units of mu0 / 2 pi or 1 / (2 pi epsilon), for dipoles of unit spacing.
struct HelixTerm {
  double direct = 0;
  double image = 0;
};

HelixTerm magnetic_term(const Dipole& one, const Dipole& other, const Boundary& boundary);
HelixTerm electric_term(const Dipole& one, const Dipole& other, const Boundary& boundary);

// A conductor, or a whole pair, as the bare thin wire that holds the same charge.
struct ThinWire {
  Complex centre;
  double radius = 0;
};

// A turning dipole draws charges on every conductor around it, which screen it. This is what P
// gains between the dipoles because those charges have a three-dimensional field too. The first
// wires are the dipoles' own pairs, in their order.
Eigen::MatrixXd screening_terms(const std::vector<Dipole>& dipoles,
                                const std::vector<ThinWire>& wires, const Boundary& boundary);

}  // namespace xtalk::reference
