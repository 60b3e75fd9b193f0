// The equations that the loads and sources put on the voltages and currents at an end of the line.
#pragma once

#include <optional>
#include <vector>

#include "backends/reference/matrix.hpp"
#include "plan/realisation.hpp"

namespace xtalk::reference {

enum class End { near, far };

// 1 V in series with the load of a circuit.
struct Drive {
  Circuit circuit;
  End end = End::near;
};

struct Excitation {
  std::vector<Drive> drives;              // each gives one column of the solution
  std::optional<double> port_resistance;  // from every wire to the reference, in place of its loads
};

// One row for each conductor but a reference wire: [a, b, c], where a V + b I = c for each drive's
// column of c, with I flowing toward the far end. Throws Unsolvable if a source is shorted.
Matrix end_equations(const Study& study, const Realisation& realisation, End end,
                     const Excitation& excitation, double omega);

}  // namespace xtalk::reference
