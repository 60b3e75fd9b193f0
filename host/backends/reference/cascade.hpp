// The textbook cascade: each uniform section is decomposed into its modes.
#pragma once

#include <Eigen/Core>
#include <span>

namespace xtalk::reference {

struct Section {
  double length = 0;
  Eigen::MatrixXcd impedance;   // Z, per metre and symmetric
  Eigen::MatrixXcd admittance;  // Y
};

// The matrix that takes [V; I] at the first section's start to [V; I] at the last one's end.
// Needs a section. The result is NaN if a decomposition fails.
Eigen::MatrixXcd chain_matrix(std::span<const Section> sections);

}  // namespace xtalk::reference
