// The cascade of a large bundle, one frequency at a time. With a frequency in each lane its state
// would be far larger than a core's own cache; here a vector runs along a row of the front.
#pragma once

#include <cstring>
#include <utility>

#include "backends/cpu/lane_fronts.hpp"
#include "kernels/network/steps.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

// One thread, with plain numbers for entries and vectors of type T for its products.
template <class T>
struct RowTeam : SoloTeam {};

// For a vector of complex numbers, each with its two parts side by side.
template <class T, int... kLane>
XT_INLINE T pairs_times_j(const T& pairs, std::integer_sequence<int, kLane...> /*lanes*/) {
  const typename T::register_type plain = pairs;
  const typename T::register_type negated = -pairs;
  return __builtin_shufflevector(plain, negated,
                                 (kLane % 2 == 0 ? kLane + 1 + kLanes<T> : kLane - 1)...);
}

// A few vectors' width of the operands, copied for the first-level cache.
template <class T, int kVectors>
class RowStrip {
 public:
  static constexpr int kMostRows = 10240 / sizeof(T);

  // A vector that would pass the end of a row is moved back, and cleared where it overlaps.
  RowStrip(const Scalar<T>* from, int width, int first_vector, const Range rows)
      : width_(width), first_row_(rows.begin), used_{rows.end, rows.begin} {
    using std::abs;
    T fresh[kVectors];
    for (int v = 0; v < kVectors; ++v) {
      const int wanted = (first_vector + v) * kLanes<T>;
      starts_[v] = smaller(wanted, width - kLanes<T>);
      LaneArray<T> lanes;
      for (int lane = 0; lane < kLanes<T>; ++lane) {
        lanes.lane[lane] = starts_[v] + lane >= wanted ? 1 : 0;
      }
      fresh[v] = load<T>(lanes.lane);
    }
    for (int row = rows.begin; row < rows.end; ++row) {
      T size = broadcast<T>(0);
      XT_UNROLL
      for (int v = 0; v < kVectors; ++v) {
        size += abs(operands_[row - rows.begin][v] =
                        load<T>(from + row * width + starts_[v]) * fresh[v]);
      }
      if (in_any_lane(size != broadcast<T>(0))) {
        used_ = {smaller(used_.begin, row), row + 1};
      }
    }
  }

  // to -= element * operands. Rows of zeros at either end of the strip are skipped.
  [[gnu::noinline]] void subtract(const Element<Scalar<T>> element, int size, Scalar<T>* to) const {
    using RealPart = typename Element<Scalar<T>>::RealPart;
    constexpr int kRows = kRegisters<T> / 4;
    for (int top = 0; top < size && used_.size() > 0; top += kRows) {
      T sums[kRows][kVectors];
      const auto each = [&](const auto& work) XT_INLINE_LAMBDA {
        XT_UNROLL
        for (int r = 0; r < kRows; ++r) {
          XT_UNROLL
          for (int v = 0; v < kVectors; ++v) {
            work(r, v, sums[r][v]);
          }
        }
      };
      const auto add_products = [&](const Scalar<T>* square) XT_INLINE_LAMBDA {
        for (int k = used_.begin; k < used_.end; ++k) {
          each([&](int r, int v, T& sum) XT_INLINE_LAMBDA {
            sum += held(T((square + smaller(top + r, size - 1) * size)[k])) *
                   held(operands_[k - first_row_][v]);
          });
        }
      };
      each([](int /*r*/, int /*v*/, T& sum) { sum = broadcast<T>(0); });
      add_products(element.imaginary);
      each([](int /*r*/, int /*v*/, T& sum) XT_INLINE_LAMBDA {
        sum = pairs_times_j(sum, std::make_integer_sequence<int, kLanes<T>>{});
      });
      if (element.real_part == RealPart::dense) {
        add_products(element.real);
      }
      each([&](int r, int v, T& sum) XT_INLINE_LAMBDA {
        const int row = top + r;
        if (element.real_part == RealPart::diagonal && row >= used_.begin && row < used_.end) {
          sum += T(element.real[row]) * operands_[row - first_row_][v];
        }
        if (row < size) {
          Scalar<T>* entries = to + row * width_ + starts_[v];
          store(load<T>(entries) - sum, entries);
        }
      });
    }
  }

 private:
  T operands_[kMostRows][kVectors];
  int starts_[kVectors];
  int width_;
  int first_row_;
  Range used_;
};

// A row must be at least a vector long.
template <class T>
void subtract_element(const RowTeam<T>& /*team*/, const Element<Scalar<T>>& element,
                      const Complex<Scalar<T>>* from, Complex<Scalar<T>>* to, int size,
                      int columns) {
  XT_ASSERT(2 * columns >= kLanes<T>);
  const int chunk = groups_of(groups_of(RowStrip<T, 1>::kMostRows, size), size);
  for (int begin = 0; begin < size; begin += chunk) {
    each_column_tile(groups_of(kLanes<T>, 2 * columns), [&](int first, auto vectors) {
      RowStrip<T, vectors>(&from->re, 2 * columns, first, {begin, smaller(begin + chunk, size)})
          .subtract(element, size, &to->re);
    });
  }
}

// A lossy return path and renormalising have no such products, and are left to the lanes.
XT_INLINE bool goes_by_rows(const Model& model, int band) {
  constexpr int kSeldom = 100;  // steps
  const Band& own = model.bands[band];
  return model.coordinates.size >= kLeastRowsApart && !model.lossy_return &&
         own.renormalise_every > smaller(own.steps, kSeldom);
}

// What a sweep needs after its own memory.
template <class T>
std::size_t row_bytes(const Harness& harness) {
  for (int index = 0; index < harness.segments.size; ++index) {
    if (harness.segments[index].coordinates.size >= kLeastRowsApart) {
      return kLanes<T> * sweep_bytes<Scalar<T>>(harness);
    }
  }
  return 0;
}

// The sweep of one lane's frequency, in memory of its own.
template <class T>
Sweep<Scalar<T>> sweep_of_lane(const Sweep<T>& sweep, int lane) {
  const Harness& harness = sweep.realised.harness;
  return {sweep.realised,
          sweep.band,
          {sweep.group.first + lane, 1},
          sweep.memory + sweep_bytes<T>(harness) + lane * sweep_bytes<Scalar<T>>(harness)};
}

template <class T>
void take_chain_by_rows(const Sweep<T>& sweep, const Model& model) {
  Sweep<Scalar<T>> own = sweep_of_lane(sweep, 0);
  const LineScratch<Scalar<T>> line = own.line(model);
  for (int lane = 0; lane < sweep.group.count; ++lane, ++own.group.first) {
    prepare_chain(RowTeam<T>{}, own, model);
    take_chain(RowTeam<T>{}, own, model, line.series, line.shunt);
  }
}

template <class T>
void take_cascade_by_rows(const Sweep<T>& sweep, const Model& model, const Step& step) {
  using Real = Scalar<T>;
  const Front<T> front = sweep.front(step.front);
  const int lanes = sweep.group.count;
  const int count = 2 * front.first_equation * front.columns;
  Real* fronts[kLanes<T>];
  for (int lane = 0; lane < kLanes<T>; ++lane) {
    fronts[lane] = &sweep_of_lane(sweep, smaller(lane, lanes - 1)).front(step.front).entries->re;
  }
  const auto place = [&](int lane, int index) { return fronts[lane] + index; };
  spread_lanes(LaneTeam{}, &front.entries->re, count, lanes, place);
  const LineScratch<Real> first = sweep_of_lane(sweep, 0).line(model);
  for (int lane = 0; lane < lanes; ++lane) {
    const Sweep<Real> own = sweep_of_lane(sweep, lane);
    prepare_elements(RowTeam<T>{}, model, sample_of(model, sweep.realised.draw),
                     sweep.realised.segment(model), own.group, own.line(model));
    take_cascade(RowTeam<T>{}, own, model, step, first.series, first.shunt);
  }
  gather_lanes(place, count, &front.entries->re);
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
