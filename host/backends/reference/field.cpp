// With positions as complex numbers w, a rod at w0 with the outer radius b makes the potential
//   -q ln|w - w0| + Re sum c_m (b / (w - w0))^m,
// and the boundary adds the negative of that at the mirror point of w. Around a rod, the potential
// of all other sources is Re sum e_k t^k, with t = (w - w0) / b. The real and imaginary parts of c
// and e are separate unknowns, since each is a phasor in its turn.
#include "backends/reference/field.hpp"

#include <cmath>

namespace xtalk::reference {
namespace {

// constant + slope t
struct Linear {
  Complex constant;
  Complex slope;
};

// A source as a function of t: its line charge makes -ln|distance|, and its m-th harmonic
// (scale / distance)^m.
struct Source {
  Linear distance;
  Linear scale;
  bool image = false;  // negative, and with the conjugate of c
};

Source direct_source(const Rod& from, const Rod& at) {
  return {{at.centre - from.centre, at.outer_radius}, {from.outer_radius, 0}, false};
}

Source image_source(const Rod& from, const Rod& at, const Boundary& boundary) {
  const Complex mirrored = std::conj(from.centre);
  if (boundary.kind == Line::Reference::plane) {
    return {{at.centre - mirrored, at.outer_radius}, {from.outer_radius, 0}, true};
  }
  const double tube = boundary.tube_radius;
  return {{tube - at.centre * mirrored / tube, -at.outer_radius * mirrored / tube},
          {from.outer_radius * at.centre / tube, from.outer_radius * at.outer_radius / tube},
          true};
}

// Multiplies a power series in t by scale / distance.
void raise(std::vector<Complex>& series, const Source& source) {
  const Complex reciprocal = 1.0 / source.distance.constant;
  Complex old_below = 0;
  Complex new_below = 0;
  for (Complex& term : series) {
    const Complex numerator = source.scale.constant * term + source.scale.slope * old_below;
    old_below = term;
    term = new_below = (numerator - source.distance.slope * new_below) * reciprocal;
  }
}

// The matrix that takes every rod's (q, Re c, Im c) to every rod's (e_0, Re e, Im e). The charges
// come first; then, rod by rod, two parts for each harmonic.
class Coupling {
 public:
  Coupling(const std::vector<Rod>& rods, const Boundary& boundary, int order)
      : count_(static_cast<int>(rods.size())), order_(order) {
    matrix_.setZero(harmonic(count_, 1), harmonic(count_, 1));
    for (int from = 0; from < count_; ++from) {
      for (int at = 0; at < count_; ++at) {
        if (from != at) {
          add(direct_source(rods[from], rods[at]), from, at);
        }
        if (boundary.kind != Line::Reference::wire) {
          add(image_source(rods[from], rods[at], boundary), from, at);
        }
      }
    }
  }

  [[nodiscard]] const Eigen::MatrixXd& matrix() const { return matrix_; }
  [[nodiscard]] int harmonic(int rod, int m) const { return count_ + 2 * (rod * order_ + m - 1); }

 private:
  void add(const Source& source, int from, int at) {
    const double sign = source.image ? -1 : 1;
    std::vector<Complex> series(order_ + 1);
    series[0] = -std::log(std::abs(source.distance.constant));
    const Complex ratio = -source.distance.slope / source.distance.constant;
    Complex power = 1;
    for (int k = 1; k <= order_; ++k) {
      power *= ratio;
      series[k] = power / static_cast<double>(k);
    }
    add_column(from, at, sign, series);

    series.assign(order_ + 1, 0);
    series[0] = 1;
    for (int m = 1; m <= order_; ++m) {
      raise(series, source);
      add_column(harmonic(from, m), at, sign, series);
      add_column(harmonic(from, m) + 1, at, Complex(0, 1), series);  // an image's -conj(j) is j too
    }
  }

  void add_column(int column, int at, Complex factor, const std::vector<Complex>& series) {
    matrix_(at, column) += (factor * series[0]).real();
    for (int k = 1; k <= order_; ++k) {
      const Complex term = factor * series[k];
      matrix_(harmonic(at, k), column) += term.real();
      matrix_(harmonic(at, k) + 1, column) += term.imag();
    }
  }

  int count_;
  int order_;
  Eigen::MatrixXd matrix_;
};

// A rod answers the m-th harmonic with c = reflection conj(e).
Complex reflection(const Rod& rod, int m) {
  const double core = std::pow(rod.radius / rod.outer_radius, 2 * m);
  const Complex coat = rod.permittivity * (1 + core);
  return -(coat - (1 - core)) / (coat + (1 - core));
}

// At order 0 these are the thin-wire formulas.
Matrix multipole(const std::vector<Rod>& rods, const Boundary& boundary, int order) {
  const int count = static_cast<int>(rods.size());
  const Coupling coupling(rods, boundary, order);
  const auto all = coupling.matrix().cast<Complex>();
  Matrix potential = all.topLeftCorner(count, count);
  for (int index = 0; index < count; ++index) {
    const Rod& rod = rods[index];
    potential(index, index) +=
        std::log(rod.outer_radius / rod.radius) / rod.permittivity - std::log(rod.outer_radius);
  }
  if (order == 0) {
    return potential;
  }
  const int harmonics = 2 * count * order;
  Eigen::VectorXcd answer(harmonics);
  for (int index = 0; index < count; ++index) {
    for (int m = 1; m <= order; ++m) {
      const int row = coupling.harmonic(index, m) - count;
      answer[row] = reflection(rods[index], m);
      answer[row + 1] = -answer[row];
    }
  }
  const Matrix harmonics_of_charges =
      solve(Matrix::Identity(harmonics, harmonics) -
                answer.asDiagonal() * all.bottomRightCorner(harmonics, harmonics),
            answer.asDiagonal() * all.bottomLeftCorner(harmonics, count));
  return potential + product(all.topRightCorner(count, harmonics), harmonics_of_charges);
}

// Sun et al. take each coat as a layer in series with the medium. A line charge's potential across
// a coat is taken from the wire to the point of the coat that lies nearest the boundary.
Matrix layered(const std::vector<Rod>& rods, const Boundary& boundary) {
  std::vector<Rod> bare = rods;
  for (Rod& rod : bare) {
    rod.outer_radius = rod.radius;
  }
  const Matrix uncoated = multipole(bare, boundary, 0);
  Matrix potential = uncoated;
  for (int at = 0; at < potential.rows(); ++at) {
    const Rod& rod = rods[at];
    if (rod.outer_radius == rod.radius) {
      continue;
    }
    Complex outward(0, -1);
    if (boundary.kind == Line::Reference::tube) {
      outward = rod.centre == 0.0 ? 1.0 : rod.centre / std::abs(rod.centre);
    }
    const Rod surface{rod.centre + rod.outer_radius * outward};
    for (int from = 0; from < potential.rows(); ++from) {
      const double on_surface =
          std::log(std::abs(image_source(rods[from], surface, boundary).distance.constant /
                            direct_source(rods[from], surface).distance.constant));
      potential(at, from) += (1.0 / rod.permittivity - 1.0) * (uncoated(at, from) - on_surface);
    }
  }
  return potential;
}

}  // namespace

Matrix potential_coefficients(const std::vector<Rod>& rods, const Boundary& boundary,
                              CrossSection method, int order) {
  const Matrix potential =
      method == CrossSection::layered
          ? layered(rods, boundary)
          : multipole(rods, boundary, method == CrossSection::multipole ? order : 0);
  return 0.5 * (potential + potential.transpose());
}

}  // namespace xtalk::reference
