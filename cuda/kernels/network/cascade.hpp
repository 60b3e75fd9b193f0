// Carries a front through the ladder's elements: V -= Z I in series, and I -= Y V in shunt.
#pragma once

#include "kernels/line/elements.hpp"
#include "kernels/network/junction.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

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

// Adds `weight` times the present state to the node's traces.
template <class Team, class T>
XT_FUNCTION void trace_node(const Team& team, const Model& model, const Sample& sample,
                            const Span& span, int node, double weight, const Front<T>& front) {
  team.each(2 * model.crosstalks.size * front.columns, [&](int task) {
    const int column = task % front.columns;
    const int victim = task / front.columns % 2;
    const CircuitPair& crosstalk = model.crosstalks[task / front.columns / 2];
    const CircuitSpec& circuit = victim == 1 ? crosstalk.victim : crosstalk.culprit;
    if (crosstalk.peak >= 0 && is_present(sample.cables[circuit.cable], span)) {
      front.trace(model, crosstalk.peak, victim, node)[column] +=
          observe(model, circuit, crosstalk.current, front, column) * broadcast<T>(weight);
    }
  });
}

// Moves the held currents toward the present ones, until they lack only this share of the change.
template <class Team, class T>
XT_APART void lag_currents(const Team team, const Complex<T>* present, Complex<T>* held,
                           int entries, double share) {
  team.each(entries, [=, weight = broadcast<T>(share)](int entry) {
    held[entry] = add_product(present[entry], weight, held[entry] - present[entry]);
  });
}

// The voltages and currents while they pass along a span. Here they stay among the front. A
// device may overload `carry` for its own team, and keep them elsewhere until `publish`.
template <class Team, class T>
struct StoredState {
  const Team& team;
  const Front<T>& front;
  int size;

  XT_INLINE void publish() const {}

  // With `hold`, the currents from before this shunt are kept for the next series element.
  XT_INLINE void pass_shunt(const Element<T>& element, bool hold) const {
    if (hold) {
      team.each(size * front.columns,
                [&](int entry) { front.equation(0)[entry] = front.currents()[entry]; });
    }
    subtract_element(team, element, front.voltages(), front.currents(), size, front.columns);
  }

  XT_INLINE void pass_series(const Element<T>& element, bool held) const {
    subtract_element(team, element, held ? front.equation(0) : front.currents(), front.voltages(),
                     size, front.columns);
  }
};

template <class Team, class T>
XT_INLINE StoredState<Team, T> carry(const Team& team, const Front<T>& front, int size) {
  return {team, front, size};
}

// A team may promise that it is given nothing but `mtl` without peaks, which spares its registers.
template <class Team>
inline constexpr bool kPlainLadders = requires {
  requires Team::kPlainLadders;
};

// Passes each node's shunt element, and the series element after it.
template <class Team, class T>
XT_INLINE void pass_nodes(const Team& team, const ElementSource<T>& source, int index,
                          const Range& nodes, const Front<T>& front) {
  using RealPart = typename Element<T>::RealPart;
  const Model& model = source.model;
  const Sample& sample = source.sample;
  const Span& span = sample.spans[index];
  const LadderSpan& ladder = source.ladder.spans[index];
  const bool staggered = kPlainLadders<Team> || model.staggered();
  // It is read at each use, as a GPU has no registers to spare across the products.
  const auto lag = [&] { return kPlainLadders<Team> ? 0 : ladder.lag; };
  auto state = carry(team, front, model.coordinates.size);
  const auto trace = [&](int node, double weight) {
    if (!kPlainLadders<Team> && model.peaks > 0 && weight != 0) {
      trace_node(team, model, sample, span, ladder.first_node + node, weight, front);
    }
  };
  for (int node = nodes.begin; node < nodes.end; ++node) {
    const bool at_end = node == ladder.steps;
    // Against z, each element's place counts from the other end.
    const int last = ladder.steps - 1;
    const int series_place = model.reversed ? last - node : node;
    const int shunt_place = model.reversed && staggered ? ladder.steps - node : series_place;
    const auto record = [&](int place) {
      return ladder.first_record + (ladder.uniform ? 0 : place);
    };
    // A node's current is the mean of those at the two sides of its shunt element.
    const double before = !staggered || node == 0 ? 1 : at_end ? 0 : (1 + lag()) / 2;
    trace(node, before);
    if (at_end && !staggered) {
      break;
    }
    Element<T> shunt = source.scratch.shunt;
    if (ladder.loss_stride > 1 && model.dielectric != Model::Dielectric::lossless) {
      shunt.real_part = shunt_place % ladder.loss_stride == 0 ? RealPart::dense
                        : ladder.spread                       ? RealPart::diagonal
                                                              : RealPart::none;
    }
    if (!ladder.uniform || node <= 1 || at_end) {
      // Other spans have the lag in the records at their ends.
      const double longer = !staggered || !ladder.uniform ? 0
                            : node == 0                   ? lag()
                            : at_end                      ? -lag()
                                                          : 0;
      form_shunt(team, source, ladder, record(shunt_place),
                 element_length(staggered, sample, span, ladder, true, shunt_place) * (1 + longer),
                 shunt);
    }
    state.pass_shunt(shunt, lag() > 0);
    if (lag() > 0.0 && lag() < 1.0) {
      lag_currents(team, front.currents(), front.equation(0),
                   model.coordinates.size * front.columns,
                   node == 0 ? 2 * lag() / (1 + lag()) : lag());
    }
    trace(node, 1 - before);
    if (at_end) {
      break;
    }
    Element<T> series = source.scratch.series;
    if (const int stride = ladder.eddy_stride; stride > 1) {
      series.real_part = series_place % stride == stride / 2 ? RealPart::dense : RealPart::diagonal;
    }
    if (!ladder.uniform || node == 0) {
      form_series(team, source, ladder, record(series_place),
                  element_length(staggered, sample, span, ladder, false, series_place), series);
    }
    state.pass_series(series, lag() > 0);
  }
  state.publish();
}

template <class Team, class T>
XT_FUNCTION void cascade_span(const Team& team, const ElementSource<T>& source, const Band& band,
                              int index, const Front<T>& front) {
  const Model& model = source.model;
  const LadderSpan& ladder = source.ladder.spans[index];
  XT_ASSERT(model.coordinates.size <= front.slots && (!model.reversed || model.spans == 1));
  XT_ASSERT(!kPlainLadders<Team> || (model.method == Model::Method::mtl && model.peaks == 0));
  for (int node = 0; node <= ladder.steps;) {
    const int passed = (ladder.first_node - index + node) % band.renormalise_every;
    const int end = node + smaller(band.renormalise_every - passed, ladder.steps + 1 - node);
    pass_nodes(team, source, index, {node, end}, front);
    if (node = end; node <= ladder.steps) {
      renormalise(team, front, [&](int slot) {
        return slot < model.coordinates.size &&
               !is_present(source.sample.cables[model.coordinates[slot].cable],
                           source.sample.spans[index]);
      });
    }
  }
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
