#include "backends/reference/terminations.hpp"

#include <algorithm>
#include <cmath>

#include "backends/reference/line_model.hpp"

namespace xtalk::reference {
namespace {

// An impedance as a fraction, so that an open is 1/0 and a short 0/1.
struct Fraction {
  Complex above;
  Complex below;
};

constexpr Fraction kOpen{1, 0};
constexpr Fraction kShort{0, 1};

Fraction flipped(const Fraction& fraction) { return {fraction.below, fraction.above}; }

Fraction sum(const Fraction& a, const Fraction& b) {
  if (a.below == 0.0 || b.below == 0.0) {
    return kOpen;
  }
  const Complex above = a.above * b.below + b.above * a.below;
  const Complex below = a.below * b.below;
  const double scale = std::max(std::abs(above), std::abs(below));
  return {above / scale, below / scale};
}

Fraction element(double size, Complex unit) {
  if (std::isinf(size)) {
    return kOpen;
  }
  return size > 1 ? Fraction{unit, 1 / size} : Fraction{unit * size, 1};
}

Fraction evaluate(const Impedance& impedance, const Realisation& realisation, double omega) {
  const double value = realisation.value(impedance.value);
  Fraction total = kShort;
  switch (impedance.kind) {
    case Impedance::Kind::resistance:
      return element(value, 1);
    case Impedance::Kind::inductance:
      return element(omega * value, Complex(0, 1));
    case Impedance::Kind::capacitance:
      return flipped(element(omega * value, Complex(0, 1)));
    case Impedance::Kind::series:
      for (const Impedance& part : impedance.parts) {
        total = sum(total, evaluate(part, realisation, omega));
      }
      return total;
    case Impedance::Kind::parallel:
      break;
  }
  for (const Impedance& part : impedance.parts) {
    total = sum(total, flipped(evaluate(part, realisation, omega)));
  }
  return flipped(total);
}

class EndBuilder {
 public:
  EndBuilder(const Study& study, const Realisation& realisation, End end,
             const Excitation& excitation, double omega)
      : study_(study),
        realisation_(realisation),
        end_(end),
        excitation_(excitation),
        omega_(omega),
        rows_(matrix_rows(study)),
        size_(*std::max_element(rows_.begin(), rows_.end()) + 1),
        equations_(Matrix::Zero(size_, 2 * size_ + std::ssize(excitation.drives))) {}

  Matrix build() {
    int wires_of_cable = 0;
    for (int index = 0; index < std::ssize(study_.conductors); ++index) {
      const Conductor& conductor = study_.conductors[index];
      const Cable& cable = study_.cables[conductor.cable];
      if (index > 0 && study_.conductors[index - 1].cable != conductor.cable) {
        wires_of_cable = 0;
      }
      const Termination& loads = end_ == End::near ? cable.near : cable.far;
      if (conductor.shield >= 0) {
        const Shield& shield = cable.shields[conductor.shield];
        add_to_reference(index, load(end_ == End::near ? shield.near : shield.far));
      } else if (excitation_.port_resistance) {
        add_to_reference(index, element(*excitation_.port_resistance, 1));
      } else {
        add_to_reference(index, load(loads.to_reference[wires_of_cable]));
        if (++wires_of_cable == 2) {
          add_differential(index - 1, load(loads.differential));
        }
      }
    }
    return equations_;
  }

 private:
  [[nodiscard]] Fraction load(const Impedance& impedance) const {
    return evaluate(impedance, realisation_, omega_);
  }

  // The coefficient of a current toward the far end, given that of the current into the line.
  [[nodiscard]] Complex inward(Complex coefficient) const {
    return end_ == End::near ? coefficient : -coefficient;
  }

  // below V + above i = below E, with i the current into the line.
  void add_to_reference(int conductor, const Fraction& impedance) {
    const int row = rows_[conductor];
    if (row < 0) {
      return;
    }
    equations_(row, row) = impedance.below;
    equations_(row, size_ + row) = inward(impedance.above);
    for (int drive = 0; drive < std::ssize(excitation_.drives); ++drive) {
      const auto& [circuit, end] = excitation_.drives[drive];
      if (end == end_ && circuit.mode != Circuit::Mode::differential &&
          (circuit.first == conductor || circuit.second == conductor)) {
        equations_(row, 2 * size_ + drive) = impedance.below;
      }
    }
  }

  // The branch from n to p carries an unknown current J: below (Vp - Vn) + above J = below E. The
  // branches to the reference then carry i - J and i + J. Eliminating J leaves two equations.
  void add_differential(int p, const Fraction& impedance) {
    Matrix branch = Matrix::Zero(1, equations_.cols());
    bool driven = false;
    for (int drive = 0; drive < std::ssize(excitation_.drives); ++drive) {
      const auto& [circuit, end] = excitation_.drives[drive];
      if (end == end_ && circuit.mode == Circuit::Mode::differential && circuit.first == p) {
        branch(0, 2 * size_ + drive) = impedance.below;
        driven = true;
      }
    }
    std::vector<std::pair<int, Complex>> shares;  // the rows in which J appears, and its factor
    for (const auto& [conductor, sign] : {std::pair(p, 1.0), std::pair(p + 1, -1.0)}) {
      if (const int row = rows_[conductor]; row >= 0) {
        branch(0, row) = sign * impedance.below;
        shares.emplace_back(row, -sign * inward(equations_(row, size_ + row)));
      }
    }
    Complex pivot = impedance.above;
    for (auto& [row, factor] : shares) {
      if (std::abs(factor) > std::abs(pivot)) {
        std::swap(factor, pivot);
        equations_.row(row).swap(branch.row(0));
      }
    }
    if (pivot == 0.0) {  // a loop of shorts, whose current does not matter
      if (driven) {
        throw Unsolvable("the culprit's source is short-circuited");
      }
      return;
    }
    for (const auto& [row, factor] : shares) {
      equations_.row(row) -= factor / pivot * branch.row(0);
    }
  }

  const Study& study_;
  const Realisation& realisation_;
  End end_;
  const Excitation& excitation_;
  double omega_;
  std::vector<int> rows_;
  int size_;
  Matrix equations_;
};

}  // namespace

Matrix end_equations(const Study& study, const Realisation& realisation, End end,
                     const Excitation& excitation, double omega) {
  return EndBuilder(study, realisation, end, excitation, omega).build();
}

}  // namespace xtalk::reference
