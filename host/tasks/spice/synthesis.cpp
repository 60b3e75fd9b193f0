#include "tasks/spice/synthesis.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace xtalk::spice {
namespace {

using Rows = std::vector<std::vector<double>>;
using Square = std::vector<double>;

constexpr double kRounding = 1e-12;       // of a sum, against its largest terms
constexpr double kNoResistance = 1e-8;    // ohms a metre
constexpr double kNoConductance = 1e-13;  // siemens a metre
constexpr double kLoopResistance = 1;     // any would do

std::vector<double> over_conductors(const Rows& conductors, const double* factor) {
  std::vector<double> result;
  result.reserve(conductors.size());
  for (const std::vector<double>& row : conductors) {
    result.push_back(std::inner_product(row.begin(), row.end(), factor, 0.0));
  }
  return result;
}

void add_outer(const std::vector<double>& factor, double weight, Square& square) {
  for (std::size_t entry = 0; entry < square.size(); ++entry) {
    square[entry] += weight * factor[entry / factor.size()] * factor[entry % factor.size()];
  }
}

Square square_of(const Rows& conductors, const Factors& factors) {
  Square square(conductors.size() * conductors.size());
  for (const std::vector<double>& factor : factors) {
    add_outer(over_conductors(conductors, factor.data()), 1, square);
  }
  return square;
}

// The constant over the conductors, without what is below `nothing`.
Square constant_of(const FittedElement& element, double nothing) {
  const std::size_t size = element.conductors.size();
  Square constant = element.foster.constant;
  return square_of(element.conductors, take_factors(constant, std::vector<double>(size, nothing)));
}

// Each conductor keeps as much of its resistance as leaves the rest positive semidefinite.
Factors split_resistance(const Square& resistance, std::vector<double>& own) {
  const std::size_t size = own.size();
  std::vector<double> negligible(size);
  for (std::size_t row = 0; row < size; ++row) {
    double shared = 0;
    for (std::size_t column = 0; column < size; ++column) {
      shared = std::max(shared, row == column ? 0 : std::abs(resistance[row * size + column]));
    }
    own[row] = std::max(resistance[row * size + row] - shared, 0.0);
    negligible[row] = 1e-4 * resistance[row * size + row] + kNoResistance;
  }
  constexpr int kMostTries = 40;
  for (int tries = 0;; ++tries) {
    Square rest = resistance;
    for (std::size_t row = 0; row < size; ++row) {
      own[row] *= tries == 0 ? 1 : 0.8;
      rest[row * size + row] -= own[row];
    }
    Factors factors = take_factors(rest, negligible);
    bool whole = true;
    for (std::size_t entry = 0; entry < rest.size(); ++entry) {
      whole &= rest[entry] * rest[entry] <= negligible[entry / size] * negligible[entry % size];
    }
    if (whole || tries == kMostTries) {
      return factors;
    }
  }
}

// The branch of a nodal matrix between two nodes, where `low` may be the reference.
double branch_of(const Square& square, int size, int high, int low) {
  const auto row = square.begin() + std::ptrdiff_t{high - 1} * size;
  const double value = low == kReference ? std::accumulate(row, row + size, 0.0) : -row[low - 1];
  return std::abs(value) > kRounding * row[high - 1] ? value : 0;
}

}  // namespace

// A loop of resistance r and inductance r / p, with the mutual inductances v sqrt(r) / p, adds
// v v^T s / (s + p) - s v v^T / p to the conductors' impedance.
SeriesElement series_element(const FittedElement& impedance, double sharing_from) {
  const int size = static_cast<int>(impedance.conductors.size());
  std::vector<double> own(size);
  Factors loops = split_resistance(constant_of(impedance, kNoResistance), own);
  std::vector<double> poles(loops.size(), sharing_from);
  SeriesElement element{{size}, !loops.empty()};
  for (std::size_t term = 0; term < impedance.poles.size(); ++term) {
    for (const std::vector<double>& factor : impedance.foster.terms[term]) {
      loops.push_back(over_conductors(impedance.conductors, factor.data()));
      poles.push_back(impedance.poles[term]);
    }
  }
  Square inductance = square_of(impedance.conductors, impedance.foster.slope);
  for (std::size_t loop = 0; loop < loops.size(); ++loop) {
    add_outer(loops[loop], 1 / poles[loop], inductance);
  }

  Cell& cell = element.cell;
  const auto add_coil = [&](double resistance, double self, const auto& mutual) {
    const int index = static_cast<int>(cell.coils.size());
    cell.coils.push_back({kReference, kReference, resistance, self});
    for (int other = 0; other < std::min(index, size); ++other) {
      const double factor = mutual(other) / std::sqrt(self * cell.coils[other].inductance);
      if (std::abs(factor) > kRounding) {
        cell.couplings.push_back({other, index, factor});
      }
    }
  };
  for (int row = 0; row < size; ++row) {
    add_coil(own[row] > kNoResistance ? own[row] : 0, inductance[row * size + row],
             [&](int other) { return inductance[row * size + other]; });
  }
  for (std::size_t loop = 0; loop < loops.size(); ++loop) {
    add_coil(kLoopResistance, kLoopResistance / poles[loop], [&](int other) {
      return loops[loop][other] * std::sqrt(kLoopResistance) / poles[loop];
    });
  }
  return element;
}

// A conductance g in series with a capacitance g / p has the admittance g s / (s + p).
std::vector<Shunt> shunt_element(const FittedElement& admittance, bool positive, double top_omega) {
  const int size = static_cast<int>(admittance.conductors.size());
  const Square conductance = constant_of(admittance, kNoConductance);
  const Square capacitance = square_of(admittance.conductors, admittance.foster.slope);
  std::vector<Square> terms;
  terms.reserve(admittance.poles.size());
  for (const Factors& factors : admittance.foster.terms) {
    terms.push_back(square_of(admittance.conductors, factors));
  }
  const auto kept = [&](double value) { return positive ? value > 0 : value != 0; };
  std::vector<Shunt> shunts;
  for (int high = 1; high <= size; ++high) {
    for (int low = kReference; low < high; ++low) {
      double farads = branch_of(capacitance, size, high, low);
      for (std::size_t term = 0; term < terms.size(); ++term) {
        const double pole = admittance.poles[term];
        if (const double siemens = branch_of(terms[term], size, high, low); kept(siemens)) {
          shunts.push_back({high, low, 1 / siemens, siemens / pole});
        } else {
          farads += siemens * pole / (pole * pole + top_omega * top_omega);
        }
      }
      if (kept(farads)) {
        shunts.push_back({high, low, 0, farads});
      }
      if (const double siemens = branch_of(conductance, size, high, low); kept(siemens)) {
        shunts.push_back({high, low, 1 / siemens, 0});
      }
    }
  }
  return shunts;
}

}  // namespace xtalk::spice
