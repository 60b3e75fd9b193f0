// The voltages and currents on an electrically short line, before its cables couple.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "study/study.hpp"

namespace xtalk::analysis {

// Vectors and matrices run over `conductors`, which index Study::conductors. Those left out of the
// list are at 0 V and carry no current.
class ShortLine {
 public:
  struct State {
    std::array<Eigen::VectorXcd, 2> voltage;  // near, far
    Eigen::VectorXcd current;
  };

  // `series` and `shunt` are the whole line's impedance and admittance.
  ShortLine(const Study& study, std::vector<int> conductors, const Eigen::MatrixXcd& series,
            const Eigen::MatrixXcd& shunt, double omega);

  // 1 V in series with the circuit's near impedance.
  [[nodiscard]] State drive(const Circuit& culprit) const;

  // Currents fed into the conductors at one end.
  [[nodiscard]] State inject(const Eigen::VectorXd& currents, int end) const;

  // Voltages between one end's terminations and the conductors, rising toward the far end.
  [[nodiscard]] State insert(const Eigen::VectorXd& voltages, int end) const;

  // The voltages or currents at the near end. Beside a far load of `cable` that tends to a short,
  // the drop along the line counts too; beside one that tends to an open, its charging current.
  [[nodiscard]] Eigen::VectorXcd at_near_end(const State& state, int cable, bool current) const;

  // A termination from one conductor to another, or to the reference (-1).
  struct Branch {
    int end = 0;
    int from = 0;
    int to = -1;
    const Impedance* impedance = nullptr;
    int cable = 0;
    bool shielded = false;  // its cable is
  };

 private:
  [[nodiscard]] Eigen::VectorXd incidence(const Branch& branch) const;
  [[nodiscard]] Eigen::MatrixXd floating_modes() const;
  [[nodiscard]] Eigen::MatrixXd loop_modes(const Study& study) const;
  [[nodiscard]] State solve(const Eigen::VectorXcd& nodes, const Eigen::VectorXcd& sources) const;

  std::vector<int> conductors_;
  Eigen::MatrixXcd series_;
  Eigen::MatrixXcd shunt_;
  std::vector<Branch> branches_;
  Eigen::VectorXd branch_scale_;  // keeps the equation of a nearly open branch in range
  Eigen::MatrixXcd equations_;
};

// Whether a cable can carry a voltage or a current without a source of its own: it floats, is
// shorted at both ends, or has a shield.
bool responds_unpowered(const Study& study, int cable);

}  // namespace xtalk::analysis
