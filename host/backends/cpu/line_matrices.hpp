// One realisation's matrices, at one place or in total, by the kernels in plain double precision.
#pragma once

#include <vector>

#include "plan/realisation.hpp"

namespace xtalk {

// In SI units, row by row, over the conductors other than a reference wire. Rows of a cable that
// is absent at that place are zero.
struct LineMatrices {
  std::vector<int> conductors;  // into Study::conductors
  std::vector<double> resistance;
  std::vector<double> inductance;  // external
  std::vector<double> internal_inductance;
  std::vector<double> conductance;
  std::vector<double> capacitance;
};

// By the study's cross-section method, converged whatever the plan's order.
LineMatrices matrices_at(const Realisation& realisation, double z, double frequency);

// The matrices integrated along the line, at the plan's own resolution. Without
// `follow_positions`, each stretch with the same cables keeps the cross-section of its middle.
LineMatrices total_matrices(const Realisation& realisation, double frequency,
                            bool follow_positions = true);

}  // namespace xtalk
