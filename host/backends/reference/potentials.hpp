// The potential coefficients of a whole cross-section: those of each region, with its dielectrics.
#pragma once

#include "backends/reference/layout.hpp"

namespace xtalk::reference {

// Whether the coefficients change with frequency: in a conducting medium, or with causal
// insulation.
bool is_dispersive(const Study& study, const Realisation& drawn, const Layout& layout);

// 2 pi epsilon0 P over all conductors.
Matrix electric_potentials(const Study& study, const Realisation& drawn, const Layout& layout,
                           const Placement& placement, int order, double omega);

// The same with every dielectric left out, which is 2 pi L / mu0 for metal that no field enters.
Matrix vacuum_potentials(const Layout& layout, const Placement& placement, CrossSection method,
                         int order);

}  // namespace xtalk::reference
