// What the bounds need to know of the line's matrices: a few figures for each entry, reduced along
// the line once. A vector's lanes hold entries. docs/bounds.md has the derivation.
#pragma once

#include "kernels/field/records.hpp"

namespace xtalk::kernels {

// Of an entry, over the stretch where both of its coordinates run. The ripple is the coupling less
// its mean, K its integral along z, and K2 the integral of K less the straight line that fits K
// best. Each figure from `area` on is there three times: for waves that travel against each other,
// for those that travel with each other, and the most at any node of the eddy currents.
enum class Figure {
  from,
  to,
  impedance,   // the geometric mean of the two coordinates'
  area,        // of |ripple|
  variation,   // the ripple's, with its steps at the two ends
  swing,       // the largest |K|
  first_area,  // of |K|
  offset,      // the straight line's variation, with its steps at the two ends
  second_area  // of |K2|
};
inline constexpr int kFigures = 21;
inline constexpr int kRippleFigures = 6;
inline constexpr int kEddyRipple = 2;

// A coordinate as a line of its own.
template <class Real>
struct MeanLine {
  Real root_impedance;
  Real least_index;  // of refraction, that its waves can have among the other lines
  Real stiffer;      // factors by which the other lines can raise or lower its reactances
  Real softer;
  Real echo;  // the reflection that comes back by way of the other lines, once it is long
};

template <class Real>
struct Couplings {
  Real* figures;
  int stride;
  Records<Real> means;  // one record
  MeanLine<Real>* lines;

  XT_INLINE Real* operator()(Figure figure, int forward = 0) const {
    return figures +
           static_cast<std::size_t>(static_cast<int>(figure) + kRippleFigures * forward) * stride;
  }
};

inline namespace XT_TARGET {

template <class Real>
XT_FUNCTION Couplings<Real> carve_couplings(const Model& model, Arena& arena) {
  const int stride = model.bounded ? padded(triangle(model.coordinates.size)) : 0;
  return {arena.take<Real>(static_cast<std::size_t>(kFigures) * stride), stride,
          carve_records<Real>(model, model.bounded ? 1 : 0, arena),
          arena.take<MeanLine<Real>>(model.coordinates.size)};
}

// The innermost coordinate of a circuit's own cable that its voltage has a part in, and whether
// the circuit is that coordinate alone, in the open.
struct CircuitMode {
  int coordinate;
  bool plain;
};

XT_FUNCTION CircuitMode mode_of(const Model& model, const CircuitSpec& circuit) {
  int own = 0;
  int coordinate = model.terms[circuit.voltage.begin].index;
  for (int term = circuit.voltage.end - 1; term >= circuit.voltage.begin; --term) {
    if (model.coordinates[model.terms[term].index].cable == circuit.cable) {
      coordinate = model.terms[term].index;
      ++own;
    }
  }
  return {coordinate, own == 1 && model.coordinates[coordinate].shield < 0};
}

// 1 in the lanes of the entries from `first` on whose coordinates both run along a span, or else 0.
template <class T>
XT_INLINE T both_run(const Couplings<Scalar<T>>& couplings, int first, const Span& span) {
  const T middle = broadcast<T>((span.from + span.to) / 2);
  return select(load<T>(couplings(Figure::from) + first) <= middle &&
                    middle <= load<T>(couplings(Figure::to) + first),
                broadcast<T>(1), broadcast<T>(0));
}

// Calls visit(station, width). Each station stands for a cell as wide as its weight, or of no width
// where the two do not both run.
template <class T, class Visit>
XT_INLINE void each_cell(const Sample& sample, const Couplings<Scalar<T>>& couplings, int first,
                         const Visit& visit) {
  for (int index = 0; index < sample.head->spans; ++index) {
    const Span& span = sample.spans[index];
    const T present = both_run<T>(couplings, first, span);
    for (int station = span.stations.begin; station < span.stations.end; ++station) {
      visit(station, present * broadcast<T>(sample.stations[station].weight));
    }
  }
}

template <class Real>
XT_INLINE double shared_length(const Couplings<Real>& couplings, int entry) {
  return larger(couplings(Figure::to)[entry] - couplings(Figure::from)[entry], 0);
}

template <class T>
XT_INLINE T per_length(const Couplings<Scalar<T>>& couplings, int first) {
  const T length =
      load<T>(couplings(Figure::to) + first) - load<T>(couplings(Figure::from) + first);
  return inverse(select(length > broadcast<T>(0), length, broadcast<T>(1)));
}

template <class T>
XT_FUNCTION void average_entries(const Sample& sample, const StationRecords<Scalar<T>>& stations,
                                 const Couplings<Scalar<T>>& couplings, Part part, int first) {
  T sum = broadcast<T>(0);
  for (int index = 0; index < sample.head->spans; ++index) {
    const Span& span = sample.spans[index];
    sum += both_run<T>(couplings, first, span) * broadcast<T>(span.to - span.from) *
           load<T>(stations.means(index, part) + first);
  }
  store(sum * per_length<T>(couplings, first), couplings.means(0, part) + first);
}

// The coupling is (L / Z -+ C Z) / 2, backward and forward.
template <class T>
XT_FUNCTION void measure_ripple(const Sample& sample, const StationRecords<Scalar<T>>& stations,
                                const Couplings<Scalar<T>>& couplings, int first, int forward,
                                Part series) {
  using std::abs;
  const T zero = broadcast<T>(0);
  const T half = broadcast<T>(0.5);
  const T impedance = larger(load<T>(couplings(Figure::impedance) + first), broadcast<T>(1e-30));
  const T per_inductance = half / impedance;
  const T per_capacitance = impedance * (forward == kEddyRipple ? zero
                                         : forward == 1         ? half
                                                                : -half);
  const T inductance = load<T>(couplings.means(0, series) + first);
  const T capacitance = load<T>(couplings.means(0, Part::capacitance) + first);
  const Scalar<T>* inductances = stations(0, series, first);
  const Scalar<T>* capacitances = stations(0, Part::capacitance, first);
  const auto ripple_at = [&](int station) {
    return (load<T>(inductances + station * kWidestLanes) - inductance) * per_inductance +
           (load<T>(capacitances + station * kWidestLanes) - capacitance) * per_capacitance;
  };
  const T scale = per_length<T>(couplings, first);
  const T half_length = half / scale;
  T area = zero, variation = zero, first_area = zero, level = zero, slope = zero;
  T swing = zero, last = zero, integral = zero, place = -half_length;
  each_cell<T>(sample, couplings, first, [&](int station, const T& width) {
    const T ripple = select(width > zero, ripple_at(station), zero);
    const T rise = ripple * width;
    const T cell = (integral + half * rise) * width;
    area += abs(rise);
    variation += abs(ripple - last);
    first_area += (abs(integral) + abs(integral + rise)) * width;
    level += cell;
    slope += cell * (place + half * width) + rise * width * width * broadcast<T>(1.0 / 12);
    last = ripple;
    integral += rise;
    swing = larger(swing, abs(integral));
    place += width;
  });
  level *= scale;
  slope *= broadcast<T>(12) * scale * scale * scale;
  const T tilt = abs(slope) * half_length;
  T second = zero, second_area = zero;
  integral = slope * half_length - level;
  each_cell<T>(sample, couplings, first, [&](int station, const T& width) {
    const T rise = (ripple_at(station) - slope) * width;
    const T next = second + (integral + half * rise) * width;
    second_area += (abs(second) + abs(next) + abs(rise) * width * broadcast<T>(1.0 / 6)) * width;
    integral += rise;
    second = next;
  });
  const auto keep = [&](Figure which, const T& value) {
    Scalar<T>* figure = couplings(which, forward) + first;
    store(series > eddy_part(0) ? larger(value, load<T>(figure)) : value, figure);
  };
  keep(Figure::area, area);
  keep(Figure::variation, variation + abs(last));
  keep(Figure::swing, swing);
  keep(Figure::first_area, first_area * half);
  keep(Figure::offset, (larger(abs(level), tilt) + tilt) * broadcast<T>(2));
  keep(Figure::second_area, second_area * half);
}

// Gershgorin's circles limit what the other lines can add, and no wave is faster than light.
template <class Real>
XT_FUNCTION MeanLine<Real> mean_line(const Model& model, const Couplings<Real>& couplings,
                                     int line) {
  const Real* inductance = couplings.means(0, Part::inductance);
  const Real* capacitance = couplings.means(0, Part::capacitance);
  const int own = packed(line, line);
  Real inductive = 1, capacitive = 1, echo = 0;
  for (int other = 0; other < model.coordinates.size; ++other) {
    const auto factor = [&](const Real* matrix) {
      return other == line ? 0
                           : std::abs(matrix[packed(line, other)]) /
                                 std::sqrt(matrix[own] * matrix[packed(other, other)]);
    };
    const Real magnetic = factor(inductance);
    const Real electric = factor(capacitance);
    inductive += magnetic;
    capacitive += electric;
    echo += (magnetic + electric) * (magnetic + electric) / 4;
  }
  const Real index = std::sqrt(inductance[own] * capacitance[own]);
  const Real stiffer = larger(inductive, capacitive);
  return {std::sqrt(index / capacitance[own]), larger(index / stiffer, smaller(index, 1)), stiffer,
          1 / larger(stiffer, index * index), smaller(echo, 1)};
}

// The larger of l_m / l_11 and C_m / (C_m + C_22), where it is largest.
template <class Real>
XT_FUNCTION Real strongest_coupling(const Sample& sample, const StationRecords<Real>& stations,
                                    int culprit, int victim) {
  Real strongest = 0;
  for (int station = 0; station < sample.head->stations; ++station) {
    const auto raise_to = [&](Part part, int own) {
      const Real mutual = std::abs(*stations(station, part, packed(culprit, victim)));
      const Real self = *stations(station, part, packed(own, own));
      strongest = mutual > strongest * self ? mutual / self : strongest;
    };
    raise_to(Part::inductance, culprit);
    raise_to(Part::capacitance, victim);
  }
  return strongest;
}

// Once for each set of cross-sections.
template <class T, class Team>
XT_FUNCTION void reduce_couplings(const Team& team, const Model& model, const Sample& sample,
                                  const StationRecords<Scalar<T>>& stations,
                                  const Couplings<Scalar<T>>& couplings) {
  using Real = Scalar<T>;
  if (!model.bounded) {
    return;
  }
  const int size = model.coordinates.size;
  const int vectors = groups_of(kLanes<T>, triangle(size));
  team.each_lower(size, [&](int row, int column) {
    const CableState& first = sample.cables[model.coordinates[row].cable];
    const CableState& second = sample.cables[model.coordinates[column].cable];
    couplings(Figure::from)[packed(row, column)] =
        static_cast<Real>(larger(first.from, second.from));
    couplings(Figure::to)[packed(row, column)] = static_cast<Real>(smaller(first.to, second.to));
  });
  team.each(stations.means.parts * vectors, [&](int task) {
    if (const auto part = static_cast<Part>(task / vectors); !is_correction(part)) {
      average_entries<T>(sample, stations, couplings, part, task % vectors * kLanes<T>);
    }
  });
  team.each(size, [&](int line) { couplings.lines[line] = mean_line(model, couplings, line); });
  team.each_lower(size, [&](int row, int column) {
    couplings(Figure::impedance)[packed(row, column)] =
        couplings.lines[row].root_impedance * couplings.lines[column].root_impedance;
  });
  team.each(3 * vectors, [&](int task) {
    const int forward = task % 3;
    for (int node = 0; node < (forward == kEddyRipple ? model.eddy.nodes : 1); ++node) {
      measure_ripple<T>(sample, stations, couplings, task / 3 * kLanes<T>, forward,
                        forward == kEddyRipple ? eddy_part(node) : Part::inductance);
    }
  });
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
