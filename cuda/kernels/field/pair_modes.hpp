// The few combinations of its wires' harmonics with which a pair answers the field of the others.
//
// Other cables stay outside the circle that a pair sweeps, so their field is a series in w^n about
// the pair's centre. The modes are the pair's exact answers to the first terms of that series, and
// a charge comes with the harmonics that it raises in its own pair. The system is symmetric, so
// what the modes miss enters the result only as a square: half as many modes as harmonics lose
// next to nothing.
#pragma once

#include "kernels/base/symmetric.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

// One class of a pair's own system, as `condense_pair` leaves it.
struct OwnSystem {
  const Phasor* entries;
  int last;  // the highest harmonic that it was built with

  XT_INLINE Phasor operator()(int m, int k) const { return entries[packed(last - m, last - k)]; }
};

XT_INLINE int mode_scratch_size(int order) { return triangle(2 * order + 1) + order + 1; }

// Row `order` + r of `system` gets the field that mode r answers, as harmonics 1 to `order` about
// the wire at s. The powers of w^2 - s^2, times w in an odd class, span the same fields as those
// of w, and are further from dependent. `share` is b / s, for a coated radius b.
XT_FUNCTION void write_incident_fields(bool odd, double share, int order, int last_rank,
                                       double* field, double* system) {
  for (int m = 0; m <= order; ++m) {
    field[m] = m == 0 ? 1 : m == 1 && odd ? share : 0;
  }
  for (int rank = 1; rank <= last_rank; ++rank) {
    for (int m = order; m >= 0 && (rank > 1 || !odd); --m) {
      field[m] = (m > 0 ? field[m - 1] : 0) + (m > 1 ? field[m - 2] * share / 2 : 0);
    }
    for (int m = 1; m <= order; ++m) {
      system[triangle(order + rank) + m - 1] = field[m];
    }
  }
}

// Gram and Schmidt's method, twice over, with the system's energy as the inner product.
XT_FUNCTION void orthonormalise(const OwnSystem& own, int order, int last_rank, double* modes,
                                double* potential) {
  const auto dot = [&](const double* mode) {
    double sum = 0;
    for (int m = 1; m <= order; ++m) {
      sum += mode[m] * potential[m];
    }
    return sum;
  };
  for (int rank = 1; rank <= last_rank; ++rank) {
    double* mode = modes + rank * (order + 1);
    for (int pass = 0; pass < 3; ++pass) {
      for (int m = 1; m <= order; ++m) {
        potential[m] = 0;
        for (int k = 1; k <= order; ++k) {
          potential[m] += own(m, k).re * mode[k];
        }
      }
      const double scale = 1 / std::sqrt(dot(mode));
      for (int earlier = 1; earlier < rank && pass < 2; ++earlier) {
        const double* other = modes + earlier * (order + 1);
        const double overlap = dot(other);
        for (int m = 1; m <= order; ++m) {
          mode[m] -= overlap * other[m];
        }
      }
      for (int m = 1; m <= order; ++m) {
        mode[m] *= scale;
      }
    }
  }
}

// Writes modes[rank][harmonic] for one class. The real part of `own` must be positive definite
// among the harmonics, as it is for a coat that is no less permittive than the medium.
XT_APART void choose_modes(const OwnSystem& own, int kind, double share, int order, int last_rank,
                           double* scratch, double* modes) {
  double* column = scratch;
  double* system = scratch + order + 1;
  const int size = order + last_rank + 1;
  for (int row = 0; row < size; ++row) {
    for (int k = 0; k <= row; ++k) {
      system[triangle(row) + k] =
          k < order && row <= order ? own(row < order ? row + 1 : 0, k + 1).re : 0;
    }
  }
  write_incident_fields(kind < 2, share, order, last_rank, column, system);
  eliminate(SoloTeam{}, system, size, order, static_cast<double*>(nullptr));
  substitute_back(SoloTeam{}, system, size, order, static_cast<double*>(nullptr));
  for (int rank = 0; rank <= last_rank; ++rank) {
    modes[rank * (order + 1)] = rank == 0 ? 1 : 0;
    for (int m = 1; m <= order; ++m) {
      modes[rank * (order + 1) + m] = -system[triangle(order + rank) + m - 1];
    }
  }
  orthonormalise(own, order, last_rank, modes, column);
}

// The system's entry between two modes.
XT_APART Phasor between_modes(const OwnSystem& own, int order, const double* first,
                              const double* second) {
  Phasor sum{0, 0};
  for (int m = 0; m <= order; ++m) {
    for (int k = 0; k <= order; ++k) {
      sum += own(m, k) * (first[m] * second[k]);
    }
  }
  return sum;
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
