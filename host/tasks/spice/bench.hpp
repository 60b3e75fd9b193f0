// Solves a netlist with its loads, by modified nodal analysis, for a study's crosstalks.
#pragma once

#include <complex>
#include <vector>

#include "base/parallel.hpp"
#include "tasks/spice/netlist.hpp"

namespace xtalk::spice {

// [crosstalk][near, far][frequency]; NaN where the network has no solution. The netlist is that of
// `study`. No crosstalk may be relative to the peak, or read a reference wire's current.
std::vector<std::complex<double>> solve_netlist(const Netlist& netlist, const Study& study,
                                                const std::vector<Crosstalk>& crosstalks,
                                                const std::vector<double>& frequencies,
                                                const Workers& workers);

}  // namespace xtalk::spice
