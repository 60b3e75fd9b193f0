// Turns Foster's form into resistors, capacitors and coupled inductors.
#pragma once

#include <vector>

#include "tasks/spice/netlist.hpp"
#include "tasks/spice/passive_fit.hpp"

namespace xtalk::spice {

// A fit over the line's coordinates, for a metre.
struct FittedElement {
  const Foster& foster;
  const std::vector<double>& poles;
  // [conductor][coordinate]: each conductor's voltage for Z, or its current for Y.
  const std::vector<std::vector<double>>& conductors;
};

// Both elements below are for a metre, and their nodes are yet to be given.

// Without a transformer, no network that has one reference can share a resistance at direct
// current. So loops share it, from the pole `sharing_from` upward.
struct SeriesElement {
  Cell cell;
  bool shares_resistance = false;
};
SeriesElement series_element(const FittedElement& impedance, double sharing_from);

// Node 0 is the reference, and node i + 1 conductor i. With `positive`, a branch that would be
// negative is left out, and the capacitor beside it takes its susceptance at `top_omega`.
std::vector<Shunt> shunt_element(const FittedElement& admittance, bool positive, double top_omega);

}  // namespace xtalk::spice
