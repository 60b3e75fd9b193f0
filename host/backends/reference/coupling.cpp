#include "backends/reference/coupling.hpp"

#include <cmath>

namespace xtalk::reference {

// A source as a function of t: its line source makes -ln|distance|, and its m-th harmonic
// (scale / distance)^m.
struct Coupling::Source {
  struct Linear {
    Complex constant;
    Complex slope;
  };

  Linear distance;
  Linear scale;
  bool image = false;  // negative, and with the conjugate of c

  static Source direct(const Face& from, const Face& at) {
    const Complex offset = at.centre - from.centre;
    if (from.hollow) {
      return {{from.radius, 0}, {offset, at.radius}};
    }
    if (at.hollow) {
      return {{at.radius, offset}, {0, from.radius}};
    }
    return {{offset, at.radius}, {from.radius, 0}};
  }

  static Source mirrored(const Face& from, const Face& at, const Boundary& boundary) {
    const Complex mirror = std::conj(from.centre);
    if (boundary.kind == Line::Reference::plane) {
      return {{at.centre - mirror, at.radius}, {from.radius, 0}, true};
    }
    const double tube = boundary.tube_radius;
    return {{tube - at.centre * mirror / tube, -at.radius * mirror / tube},
            {from.radius * at.centre / tube, from.radius * at.radius / tube},
            true};
  }

  // Multiplies a power series in t by scale / distance.
  void raise(std::vector<Complex>& series) const {
    const Complex reciprocal = 1.0 / distance.constant;
    Complex old_below = 0;
    Complex new_below = 0;
    for (Complex& term : series) {
      const Complex numerator = scale.constant * term + scale.slope * old_below;
      old_below = term;
      term = new_below = (numerator - distance.slope * new_below) * reciprocal;
    }
  }
};

double image_distance(Complex one, Complex other, const Boundary& boundary) {
  const double tube = boundary.tube_radius;
  return std::abs(boundary.kind == Line::Reference::plane ? one - std::conj(other)
                                                          : tube - one * std::conj(other) / tube);
}

Coupling::Coupling(const std::vector<Face>& faces, const Boundary& boundary) {
  const int count = static_cast<int>(faces.size());
  starts_.push_back(count);
  for (const Face& face : faces) {
    starts_.push_back(starts_.back() + 2 * face.order);
  }
  matrix_.setZero(starts_.back(), starts_.back());
  for (int from = 0; from < count; ++from) {
    matrix_(from, from) = -std::log(faces[from].radius);
    for (int at = 0; at < count; ++at) {
      if (faces[from].region != faces[at].region) {
        continue;
      }
      if (from != at) {
        add(Source::direct(faces[from], faces[at]), from, at);
      }
      if (faces[at].region == 0 && boundary.kind != Line::Reference::wire) {
        add(Source::mirrored(faces[from], faces[at], boundary), from, at);
      }
    }
  }
}

void Coupling::add(const Source& source, int from, int at) {
  const double sign = source.image ? -1 : 1;
  std::vector<Complex> series(order(at) + 1);
  series[0] = -std::log(std::abs(source.distance.constant));
  const Complex ratio = -source.distance.slope / source.distance.constant;
  Complex power = 1;
  for (int k = 1; k <= order(at); ++k) {
    power *= ratio;
    series[k] = power / static_cast<double>(k);
  }
  add_column(from, at, sign, series);

  series.assign(series.size(), 0);
  series[0] = 1;
  for (int m = 1; m <= order(from); ++m) {
    source.raise(series);
    add_column(harmonic(from, m), at, sign, series);
    add_column(harmonic(from, m) + 1, at, Complex(0, 1), series);  // an image's -conj(j) is j too
  }
}

void Coupling::add_column(int column, int at, Complex factor, const std::vector<Complex>& series) {
  matrix_(at, column) += (factor * series[0]).real();
  for (int k = 1; k <= order(at); ++k) {
    const Complex term = factor * series[k];
    matrix_(harmonic(at, k), column) += term.real();
    matrix_(harmonic(at, k) + 1, column) += term.imag();
  }
}

}  // namespace xtalk::reference
