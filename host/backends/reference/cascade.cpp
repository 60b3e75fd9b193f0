#include "backends/reference/cascade.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <complex>
#include <limits>

namespace xtalk::reference {
namespace {

using Eigen::MatrixXcd;

// With Z Y = T gamma^2 T^-1, a section's chain matrix is [A, -S Z; -Y S, A^T], where
// A = T cosh(gamma l) T^-1 and S = T (sinh(gamma l) / gamma) T^-1. Both are even in gamma, so the
// sign of the root does not matter.
class SectionSolver {
 public:
  explicit SectionSolver(Eigen::Index size)
      : size_(size), modes_(size), cosh_(size), sinh_(size), chain_(2 * size, 2 * size) {}

  const MatrixXcd& chain(const Section& section) {
    work_.noalias() = section.impedance * section.admittance;
    if (modes_.compute(work_).info() != Eigen::Success) {
      return chain_.setConstant(std::numeric_limits<double>::quiet_NaN());
    }
    to_modes_ = factors_.compute(modes_.eigenvectors()).inverse();
    for (Eigen::Index mode = 0; mode < size_; ++mode) {
      const std::complex<double> angle = std::sqrt(modes_.eigenvalues()[mode]) * section.length;
      cosh_[mode] = std::cosh(angle);
      sinh_[mode] = section.length * (angle == 0.0 ? 1.0 : std::sinh(angle) / angle);
    }
    from_modes(cosh_);
    chain_.topLeftCorner(size_, size_) = function_;
    chain_.bottomRightCorner(size_, size_) = function_.transpose();
    from_modes(sinh_);
    work_.noalias() = function_ * section.impedance;
    chain_.topRightCorner(size_, size_) = -work_;
    work_.noalias() = section.admittance * function_;
    chain_.bottomLeftCorner(size_, size_) = -work_;
    return chain_;
  }

 private:
  // T diag(values) T^-1. Modes of one speed leave T to rounding, and possibly near singular, so
  // only the differences between the values pass through it.
  void from_modes(const Eigen::VectorXcd& values) {
    for (Eigen::Index mode = 0; mode < size_; ++mode) {
      work_.col(mode) = modes_.eigenvectors().col(mode) * (values[mode] - values[0]);
    }
    function_.noalias() = work_ * to_modes_;
    function_.diagonal().array() += values[0];
  }

  Eigen::Index size_;
  Eigen::ComplexEigenSolver<MatrixXcd> modes_;
  Eigen::PartialPivLU<MatrixXcd> factors_;
  Eigen::VectorXcd cosh_;
  Eigen::VectorXcd sinh_;
  MatrixXcd chain_;
  MatrixXcd to_modes_;
  MatrixXcd function_;
  MatrixXcd work_;
};

}  // namespace

MatrixXcd chain_matrix(std::span<const Section> sections) {
  SectionSolver solver(sections.front().impedance.rows());
  MatrixXcd chain = solver.chain(sections.front());
  MatrixXcd longer;
  for (const Section& section : sections.subspan(1)) {
    longer.noalias() = solver.chain(section) * chain;
    chain.swap(longer);
  }
  return chain;
}

}  // namespace xtalk::reference
