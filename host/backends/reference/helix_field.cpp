#include "backends/reference/helix_field.hpp"

#include <cmath>

namespace xtalk::reference {
namespace {

constexpr double kBeyondReach = 300;  // exp(-x) is nothing, and exp(x) still a number

double bessel_k(int n, double x) { return x > kBeyondReach ? 0 : std::cyl_bessel_k(n, x); }

// x^2 K0 / 2, x K1 and x^2 K2 / 2. The last two fall from 1, the value of a field in a plane.
double f0(double x) { return x * x * bessel_k(0, x) / 2; }
double f1(double x) { return x * bessel_k(1, x); }
double f2(double x) { return f0(x) + f1(x); }

bool same_hand(const Dipole& one, const Dipole& other) {
  return (one.rate > 0) == (other.rate > 0);
}

// Only the part that turns with the difference of the two rates' sizes adds up along the line.
HelixTerm term(const Dipole& one, const Dipole& other, const Boundary& boundary, bool magnetic) {
  const double kappa = std::sqrt(std::abs(one.rate * other.rate));
  const double gain = one.stretch * other.stretch;
  const bool same = same_hand(one, other);
  const Complex turn = one.direction * (same ? std::conj(other.direction) : other.direction);
  // Between dipoles of like or of unlike hands, at this offset.
  const auto like = [&](Complex offset) {
    return (magnetic ? gain : -gain) * f0(kappa * std::abs(offset)) * turn.real() /
           std::norm(offset);
  };
  const auto unlike = [&](Complex offset) {
    return (1 - gain * f2(kappa * std::abs(offset))) * (turn / (offset * offset)).real();
  };
  const Complex offset = one.centre - other.centre;
  HelixTerm result{same ? like(offset) : unlike(offset)};
  if (boundary.kind == Line::Reference::plane) {
    const Complex to_image = one.centre - std::conj(other.centre);
    result.image = same ? -unlike(to_image) : -like(to_image);
  } else if (boundary.kind == Line::Reference::tube && same) {
    const double tube = boundary.tube_radius;
    const Complex to_image = tube - one.centre * std::conj(other.centre) / tube;
    const double x = kappa * std::abs(to_image);
    result.image = (1 - gain * (magnetic ? f2(x) : f1(x))) * (turn / (to_image * to_image)).real();
  }
  return result;
}

// The potential coefficients of charges that go as cos(kappa z).
Matrix thin_wire_potentials(const std::vector<ThinWire>& wires, const Boundary& boundary,
                            double kappa) {
  const auto at = [&](double distance) {
    return kappa == 0 ? -std::log(distance) : bessel_k(0, kappa * distance);
  };
  Matrix potentials(std::ssize(wires), std::ssize(wires));
  for (int i = 0; i < potentials.rows(); ++i) {
    const double own = std::fmin(kappa * wires[i].radius, kBeyondReach);
    potentials(i, i) =
        kappa == 0 ? at(wires[i].radius) : bessel_k(0, own) / std::cyl_bessel_i(0, own);
    for (int j = 0; j <= i; ++j) {
      if (j < i) {
        potentials(i, j) = at(std::abs(wires[i].centre - wires[j].centre));
      }
      if (boundary.kind != Line::Reference::wire) {
        potentials(i, j) -= at(image_distance(wires[i].centre, wires[j].centre, boundary));
      }
      potentials(j, i) = potentials(i, j);
    }
  }
  return potentials;
}

// The potential that each dipole (a column) puts on each wire is the real part of this.
Matrix drives(const std::vector<Dipole>& dipoles, const std::vector<ThinWire>& wires,
              const Boundary& boundary, double kappa) {
  const auto reach = [&](double distance) { return kappa == 0 ? 1 : f1(kappa * distance); };
  Matrix result = Matrix::Zero(std::ssize(wires), std::ssize(dipoles));
  for (int dipole = 0; dipole < result.cols(); ++dipole) {
    const Complex from = dipoles[dipole].centre;
    for (int wire = 0; wire < result.rows(); ++wire) {
      const Complex at = wires[wire].centre;
      Complex slope = wire == dipole ? 0.0 : reach(std::abs(at - from)) / (at - from);
      if (boundary.kind != Line::Reference::wire) {
        const Complex mirror = std::conj(at);
        const double tube = boundary.tube_radius;
        slope += reach(image_distance(from, at, boundary)) *
                 (boundary.kind == Line::Reference::plane ? 1.0 / (from - mirror)
                                                          : mirror / (from * mirror - tube * tube));
      }
      result(wire, dipole) = dipoles[dipole].direction * slope;
    }
  }
  return result;
}

// What the charges that one dipole draws take from the potential of another: its slow part.
Eigen::MatrixXd screening(const std::vector<Dipole>& dipoles, const std::vector<ThinWire>& wires,
                          const Boundary& boundary, double kappa) {
  Matrix potentials = thin_wire_potentials(wires, boundary, kappa);
  Matrix driven = drives(dipoles, wires, boundary, kappa);
  if (kappa == 0 && boundary.kind == Line::Reference::wire) {  // the charges sum to zero
    const Eigen::Index count = potentials.rows();
    potentials.conservativeResizeLike(Matrix::Ones(count + 1, count + 1));
    potentials(count, count) = 0;
    driven.conservativeResizeLike(Matrix::Zero(count + 1, driven.cols()));
  }
  const Matrix charges = solve(potentials, driven);
  const Matrix like = product(driven.adjoint(), charges);
  const Matrix unlike = product(driven.transpose(), charges);
  Eigen::MatrixXd slow(like.rows(), like.cols());
  for (int i = 0; i < slow.rows(); ++i) {
    for (int j = 0; j < slow.cols(); ++j) {
      slow(i, j) = (same_hand(dipoles[i], dipoles[j]) ? like : unlike)(i, j).real() / 2;
    }
  }
  return slow;
}

}  // namespace

HelixTerm magnetic_term(const Dipole& one, const Dipole& other, const Boundary& boundary) {
  return term(one, other, boundary, true);
}

HelixTerm electric_term(const Dipole& one, const Dipole& other, const Boundary& boundary) {
  return term(one, other, boundary, false);
}

Eigen::MatrixXd screening_terms(const std::vector<Dipole>& dipoles,
                                const std::vector<ThinWire>& wires, const Boundary& boundary) {
  Eigen::VectorXd stretches(std::ssize(dipoles));
  double kappa = 1;
  for (int index = 0; index < stretches.size(); ++index) {
    stretches[index] = dipoles[index].stretch;
    kappa *= std::pow(std::abs(dipoles[index].rate), 1.0 / static_cast<double>(dipoles.size()));
  }
  return screening(dipoles, wires, boundary, 0) - stretches.asDiagonal() *
                                                      screening(dipoles, wires, boundary, kappa) *
                                                      stretches.asDiagonal();
}

}  // namespace xtalk::reference
