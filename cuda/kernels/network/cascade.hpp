// Carries the solutions through the ladder's elements: V -= Z I in series, and I -= Y V in shunt.
#pragma once

#include "kernels/line/return_path.hpp"
#include "kernels/network/junction.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

// Z or Y of one element, as squares. Its real part is a square, a diagonal, or nothing.
template <class T>
struct Element {
  enum class RealPart { none, diagonal, dense };
  T* imaginary;
  T* real;
  RealPart real_part;
};

// All that the elements of one group of frequencies are made from.
template <class T>
struct ElementSource {
  const Model& model;
  const Sample& sample;
  const Ladder<Scalar<T>>& ladder;
  const Complex<T>* internal;
  const Complex<T>* return_records;
  T wavenumber;  // in free space
};

// to -= element * from, for blocks of `size` rows. A device may overload this for its own team.
template <class Team, class T>
XT_FUNCTION void subtract_element(const Team& team, const Element<T>& element,
                                  const Complex<T>* from, Complex<T>* to, int size, int columns) {
  using RealPart = typename Element<T>::RealPart;
  team.each(size * columns, [&](int entry) {
    const int row = entry / columns;
    const Complex<T>* column = from + entry % columns;
    Complex<T> sum = to[entry];
    for (int k = 0; k < size; ++k) {
      sum = add_product(sum, -element.imaginary[row * size + k], times_j(column[k * columns]));
    }
    for (int k = 0; k < size && element.real_part == RealPart::dense; ++k) {
      sum = add_product(sum, -element.real[row * size + k], column[k * columns]);
    }
    if (element.real_part == RealPart::diagonal) {
      sum = add_product(sum, -element.real[row], from[entry]);
    }
    to[entry] = sum;
  });
}

// A uniform step of length h is exactly a pi of Z sinh(gamma h) / gamma and, at each side,
// Y tanh(gamma h / 2) / gamma. `mtl` keeps the second term of each, with gamma^2 = -omega^2 L C.
// An uncorrected ladder has no records for that term.
template <class T>
XT_INLINE T dispersion(const ElementSource<T>& source, const LadderSpan& span, double factor) {
  const T phase = source.wavenumber * broadcast<T>(span.step);
  return phase * phase * broadcast<T>(span.corrected ? factor : 0);
}

template <class Team, class T>
XT_FUNCTION void form_series(const Team& team, const ElementSource<T>& source,
                             const LadderSpan& span, int record, double element_length,
                             const Element<T>& element) {
  const Model& model = source.model;
  const int size = model.coordinates.size;
  const Scalar<T>* inductance = source.ladder.records(record, Part::inductance);
  const Scalar<T>* lcl = span.corrected ? source.ladder.records(record, Part::lcl) : inductance;
  const Complex<T>* internal = source.internal;
  const T length = broadcast<T>(element_length);
  const T phase = source.wavenumber * length;
  const T correction = phase * dispersion(source, span, -1.0 / 6);
  T* const imaginary = element.imaginary;
  T* const real = element.real;
  if (element.real_part != Element<T>::RealPart::dense) {
    team.each_lower(size, [&](int row, int column) {
      const int entry = triangle(row) + column;
      imaginary[row * size + column] = imaginary[column * size + row] =
          phase * T(inductance[entry]) + correction * T(lcl[entry]);
    });
    team.each(size, [&](int row) {
      imaginary[row * size + row] += length * internal[triangle(row) + row].im;
      real[row] = length * internal[triangle(row) + row].re;
    });
    return;
  }
  team.each_lower(size, [&](int row, int column) {
    const int entry = triangle(row) + column;
    Complex<T> impedance = internal[entry] * length;
    impedance.im += phase * T(inductance[entry]) + correction * T(lcl[entry]);
    const CoordinateSpec& first = model.coordinates[row];
    const CoordinateSpec& second = model.coordinates[column];
    if (model.lossy_return && first.shield < 0 && second.shield < 0) {
      const Complex<T>* between =
          source.return_records + static_cast<std::size_t>(record) * triangle(model.bodies.size);
      impedance += times_j(project<T>(model, first.bodies, second.bodies,
                                      [&](int i, int j) { return between[packed(i, j)]; })) *
                   (phase * broadcast<T>(1 / (2 * kPi)));
    }
    imaginary[row * size + column] = imaginary[column * size + row] = impedance.im;
    real[row * size + column] = real[column * size + row] = impedance.re;
  });
}

// The loss between coordinates is gathered at every `loss_stride`th node, so that the nodes between
// have a diagonal real part. Each coordinate's own loss stays spread out: in lumps it would make a
// grating that a twist could resonate with.
template <class Team, class T>
XT_INLINE void form_loss(const Team& team, const ElementSource<T>& source, const LadderSpan& span,
                         int node, const T& phase, const Element<T>& element) {
  using Real = Scalar<T>;
  const int size = source.model.coordinates.size;
  const int record = span.first_record + node / span.loss_stride;
  const Real* loss = source.ladder.records(record, Part::loss);
  T* const real = element.real;
  if (element.real_part == Element<T>::RealPart::dense) {
    const T gathered = phase * T(static_cast<Real>(span.loss_stride));
    team.each_lower(size, [&](int row, int column) {
      real[row * size + column] = real[column * size + row] =
          (row == column ? phase : gathered) * T(loss[triangle(row) + column]);
    });
    return;
  }
  const Real* next = source.ladder.records(record + 1, Part::loss);
  const Real onward = static_cast<Real>(node % span.loss_stride) / span.loss_stride;
  team.each(size, [&](int row) {
    const int entry = triangle(row) + row;
    real[row] = phase * T(loss[entry] + onward * (next[entry] - loss[entry]));
  });
}

template <class Team, class T>
XT_FUNCTION void form_shunt(const Team& team, const ElementSource<T>& source,
                            const LadderSpan& span, int record, double element_length,
                            const Element<T>& element) {
  const Model& model = source.model;
  const int size = model.coordinates.size;
  const Scalar<T>* capacitance = source.ladder.records(record, Part::capacitance);
  const Scalar<T>* clc = span.corrected ? source.ladder.records(record, Part::clc) : capacitance;
  const T phase = source.wavenumber * broadcast<T>(element_length);
  const T correction = phase * dispersion(source, span, 1.0 / 12);
  T* const imaginary = element.imaginary;
  T* const real = element.real;
  team.each_lower(size, [&](int row, int column) {
    const int entry = triangle(row) + column;
    imaginary[row * size + column] = imaginary[column * size + row] =
        phase * T(capacitance[entry]) + correction * T(clc[entry]);
  });
  if (model.given_conductance.size > 0) {
    team.each_lower(size, [&](int row, int column) {
      real[row * size + column] = real[column * size + row] = broadcast<T>(
          given_entry(model, source.sample, model.given_conductance, true, row, column) *
          kFreeSpaceImpedance * element_length);
    });
  } else if (element.real_part != Element<T>::RealPart::none) {
    form_loss(team, source, span, record - span.first_record, phase, element);
  }
}

// Adds `weight` times the present state to the node's traces.
template <class Team, class T>
XT_FUNCTION void trace_node(const Team& team, const Model& model, const Sample& sample,
                            const Span& span, int node, double weight,
                            const Solutions<T>& solutions) {
  team.each(2 * model.crosstalks.size * solutions.columns, [&](int task) {
    const int column = task % solutions.columns;
    const int victim = task / solutions.columns % 2;
    const CrosstalkSpec& crosstalk = model.crosstalks[task / solutions.columns / 2];
    const CircuitSpec& circuit = victim == 1 ? crosstalk.victim : crosstalk.culprit;
    if (crosstalk.peak >= 0 && is_present(sample.cables[circuit.cable], span)) {
      solutions.trace(crosstalk.peak, victim, node)[column] +=
          observe(model, circuit, crosstalk.current, solutions, column) * broadcast<T>(weight);
    }
  });
}

// The voltages and currents while they pass along a span. Here they stay among the solutions. A
// device may overload `carry` for its own team, and keep them elsewhere from `fetch` to `publish`.
template <class Team, class T>
struct StoredState {
  const Team& team;
  const Solutions<T>& solutions;

  XT_INLINE void fetch() const {}
  XT_INLINE void publish() const {}

  // With `hold`, the next series element takes the currents from before this shunt.
  XT_INLINE void pass_shunt(const Element<T>& element, bool hold) const {
    if (hold) {
      team.each(solutions.ports * solutions.columns,
                [&](int entry) { solutions.equation(0)[entry] = solutions.currents()[entry]; });
    }
    subtract_element(team, element, solutions.voltages(), solutions.currents(), solutions.ports,
                     solutions.columns);
  }

  XT_INLINE void pass_series(const Element<T>& element, bool held) const {
    subtract_element(team, element, held ? solutions.equation(0) : solutions.currents(),
                     solutions.voltages(), solutions.ports, solutions.columns);
  }
};

template <class Team, class T>
XT_INLINE StoredState<Team, T> carry(const Team& team, const Solutions<T>& solutions) {
  return {team, solutions};
}

template <class Team, class T>
XT_FUNCTION void cascade_span(const Team& team, const ElementSource<T>& source, const Band& band,
                              int index, const Element<T>& series, Element<T> shunt,
                              const Solutions<T>& solutions) {
  const Model& model = source.model;
  const Sample& sample = source.sample;
  const Span& span = sample.spans[index];
  const LadderSpan ladder = source.ladder.spans[index];
  const bool symmetric = model.method == Model::Method::mtl;
  auto state = carry(team, solutions);
  const auto trace = [&](int node, double weight) {
    if (model.peaks > 0 && weight != 0) {
      state.publish();
      trace_node(team, model, sample, span, ladder.first_node + node, weight, solutions);
    }
  };
  state.fetch();
  for (int node = 0; node <= ladder.steps; ++node) {
    const bool at_end = node == ladder.steps;
    const int record = ladder.first_record + (ladder.uniform ? 0 : node);
    // A node's current is the mean of those at the two sides of its shunt element.
    const double before = !symmetric || node == 0 ? 1 : at_end ? 0 : 0.5;
    trace(node, before);
    if (at_end && !symmetric) {
      break;
    }
    if (ladder.loss_stride > 1) {
      shunt.real_part = node % ladder.loss_stride == 0 ? Element<T>::RealPart::dense
                                                       : Element<T>::RealPart::diagonal;
    }
    if (!ladder.uniform || node <= 1 || at_end) {
      form_shunt(team, source, ladder, record,
                 element_length(model, sample, span, ladder, true, node), shunt);
    }
    // The first-order chain matrix takes both voltage and current from the section's start.
    state.pass_shunt(shunt, !symmetric);
    trace(node, 1 - before);
    if (at_end) {
      break;
    }
    if (!ladder.uniform || node == 0) {
      form_series(team, source, ladder, record,
                  element_length(model, sample, span, ladder, false, node), series);
    }
    state.pass_series(series, !symmetric);
    if ((ladder.first_node - index + node + 1) % band.renormalise_every == 0) {
      state.publish();
      renormalise(team, model, sample, span, solutions);
      state.fetch();
    }
  }
  state.publish();
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
