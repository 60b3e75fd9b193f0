// The ladder that stands for the line in one band of frequencies.
//
// Voltage and current vary slowly along the line, however fast its geometry does. So each station
// hands its matrices to the six nearest elements of a coarse ladder, with the weights by which
// those elements would interpolate the waves there. The ladder then sees every integral of
// coupling times waves as the line does, with steps that follow the wavelength and not the twist.
#pragma once

#include "kernels/field/cross_section.hpp"

namespace xtalk::kernels {

inline constexpr int kStencil = 6;

// Shunt elements stand at the nodes 0 to `steps`, and series elements halfway between them.
// The low-frequency methods have both in every step.
struct LadderSpan {
  int steps;
  int first_node;
  int first_record;
  bool uniform;  // one record serves every step
  double step;
  int loss_stride;  // the loss between coordinates stands at every so many nodes
  bool corrected;   // for the dispersion of its steps
};

// The three sets of elements. The loss has records only at the nodes where it stands.
enum ElementSet { kSeries, kShunt, kLoss, kElementSets };

// What a station gives to the elements from `first` on, and to its span's mean.
template <class Real>
struct Share {
  int first;
  Real weight[kStencil];
  Real mean;
};

// Records hold values per unit length. The arrays are by `ElementSet`.
template <class Real>
struct Ladder {
  LadderSpan* spans;
  Share<Real>* shares[kElementSets];
  Real* remainders[kElementSets];  // of each record: what the mean makes up, so that uniform stays
                                   // uniform
  Records<Real> records;
};

inline namespace XT_TARGET {

template <class Real>
XT_FUNCTION Ladder<Real> carve_ladder(const Model& model, Arena& arena) {
  const auto shares = [&] { return arena.take<Share<Real>>(model.stations); };
  const auto remainders = [&] { return arena.take<Real>(model.ladder_records); };
  return {arena.take<LadderSpan>(model.spans),
          {shares(), shares(), shares()},
          {remainders(), remainders(), remainders()},
          carve_records<Real>(model, model.ladder_records, arena)};
}

XT_INLINE int record_count(const Model& model, const LadderSpan& span, ElementSet set) {
  const int last = set != kSeries && model.method == Model::Method::mtl ? 1 : 0;
  return span.uniform ? 1 : (set == kLoss ? span.steps / span.loss_stride : span.steps) + last;
}

// The length of line that an element stands for.
XT_INLINE double element_length(const Model& model, const Sample& sample, const Span& span,
                                const LadderSpan& ladder, bool shunt, int element) {
  if (model.method != Model::Method::mtl) {
    return ladder.uniform ? ladder.step : sample.stations[span.stations.begin + element].weight;
  }
  return shunt && (element == 0 || element == ladder.steps) ? ladder.step / 2 : ladder.step;
}

XT_FUNCTION void lay_ladder(const Model& model, const Sample& sample, const Band& band,
                            LadderSpan* spans) {
  int node = 0;
  int record = 0;
  for (int index = 0; index < sample.head->spans; ++index) {
    const Span& span = sample.spans[index];
    const double length = span.to - span.from;
    const int stations = span.stations.end - span.stations.begin;
    const bool uniform = stations == 1 || model.method == Model::Method::lf;
    int steps =
        larger(static_cast<int>(std::ceil(band.steps * length / sample.head->length - 1e-6)), 1);
    if (!uniform) {
      steps = model.method == Model::Method::mtl ? larger(steps, kStencil) : stations;
    }
    const int stride = uniform ? 1 : clamped(steps / kStencil, 1, band.loss_stride);
    steps = groups_of(stride, steps) * stride;
    spans[index] = {steps, node, record, uniform, length / steps, stride, band.corrected};
    node += steps + 1;
    record += record_count(model, spans[index], kShunt);
  }
}

// Adds `scale` times the Lagrange weights of the nodes 0 to 5 at x.
XT_INLINE void add_lagrange(double x, double scale, double* weights) {
  const double low = x * (x - 1) * scale;
  const double middle = (x - 2) * (x - 3);
  const double high = (x - 4) * (x - 5);
  const double without_low = middle * high * scale;
  weights[0] -= (x - 1) * without_low * (1.0 / 120);
  weights[1] += x * without_low * (1.0 / 24);
  weights[2] -= (x - 3) * low * high * (1.0 / 12);
  weights[3] += (x - 2) * low * high * (1.0 / 12);
  weights[4] -= (x - 5) * low * middle * (1.0 / 24);
  weights[5] += (x - 4) * low * middle * (1.0 / 120);
}

// The ladder's sums are the trapezoid and midpoint rules, which differ from the integral by 1/12
// and -1/24 of the second derivative. Its corrected elements expect just that, so the weights
// carry it too, and the method is of fourth order.
template <class Real>
XT_FUNCTION Share<Real> share_of(const Model& model, const Sample& sample, const Span& span,
                                 const LadderSpan& ladder, ElementSet set, int index) {
  const Station& station = sample.stations[index];
  Share<Real> share{0, {}, static_cast<Real>(station.weight / (span.to - span.from))};
  if (ladder.uniform) {
    return share;
  }
  if (model.method == Model::Method::lf_cascade) {
    share.first = index - span.stations.begin;
    share.weight[0] = 1;
    return share;
  }
  const bool shunt = set != kSeries;
  const int count = record_count(model, ladder, set);
  const double per_step = 1 / (set == kLoss ? ladder.step * ladder.loss_stride : ladder.step);
  const double place = (station.z - span.from) * per_step - (shunt ? 0 : 0.5);
  share.first = clamped(static_cast<int>(place) - (kStencil / 2 - 1), 0, count - kStencil);
  const double curvature = 4 * (shunt ? 1.0 / 12 : -1.0 / 24);  // by differences over half a step
  double weights[kStencil] = {};
  add_lagrange(place - share.first, 1 - 2 * curvature, weights);
  add_lagrange(place - share.first - 0.5, curvature, weights);
  add_lagrange(place - share.first + 0.5, curvature, weights);
  const double density = station.weight * per_step;
  for (int offset = 0; offset < kStencil; ++offset) {
    const int element = share.first + offset;
    const bool half = shunt && (element == 0 || element == count - 1);
    share.weight[offset] = static_cast<Real>(weights[offset] * density * (half ? 2 : 1));
  }
  return share;
}

// Hands one quantity from the stations to the records. `read(station)` gives it, and
// `at(record)` is where it goes.
template <class T, class Real, class Read, class At>
XT_INLINE void hand_over(const Model& model, const Sample& sample, const Ladder<Real>& ladder,
                         ElementSet set, const Read& read, const At& at) {
  using Quantity = decltype(read(0));
  for (int index = 0; index < sample.head->spans; ++index) {
    const Range stations = sample.spans[index].stations;
    const int first = ladder.spans[index].first_record;
    const int count = record_count(model, ladder.spans[index], set);
    const Quantity zero{};
    Quantity mean = zero;
    Quantity window[kStencil] = {zero, zero, zero, zero, zero, zero};
    int done = 0;
    const auto finish_until = [&](int element) XT_INLINE_LAMBDA {
      for (; done < element; ++done) {
        at(first + done) = window[0];
        XT_UNROLL
        for (int offset = 0; offset < kStencil - 1; ++offset) {
          window[offset] = window[offset + 1];
        }
        window[kStencil - 1] = zero;
      }
    };
    for (int station = stations.begin; station < stations.end; ++station) {
      const Share<Real>& share = ladder.shares[set][station];
      const Quantity value = read(station);
      finish_until(share.first);
      mean = add_product(mean, T(share.mean), value);
      XT_UNROLL
      for (int offset = 0; offset < kStencil; ++offset) {
        window[offset] = add_product(window[offset], T(share.weight[offset]), value);
      }
    }
    finish_until(count);
    for (int record = first; record < first + count; ++record) {
      at(record) = add_product(at(record), T(ladder.remainders[set][record]), mean);
    }
  }
}

template <class T, class Team>
XT_FUNCTION void build_ladder(const Team& team, const Model& model, const Sample& sample,
                              const Band& band, const Records<Scalar<T>>& stations,
                              const Ladder<Scalar<T>>& ladder) {
  using Real = Scalar<T>;
  const int sets = band.loss_stride > 1 ? kElementSets : kLoss;
  team.each(1, [&](int) { lay_ladder(model, sample, band, ladder.spans); });
  for (int index = 0; index < sample.head->spans; ++index) {
    const Span& span = sample.spans[index];
    const LadderSpan& steps = ladder.spans[index];
    team.each_of(sets, span.stations.end - span.stations.begin, [&](int set) {
      return [&, set](int place) {
        const int station = span.stations.begin + place;
        ladder.shares[set][station] =
            share_of<Real>(model, sample, span, steps, static_cast<ElementSet>(set), station);
      };
    });
    team.each(sets, [&](int set) {
      Real* remainders = ladder.remainders[set] + steps.first_record;
      const int count = record_count(model, steps, static_cast<ElementSet>(set));
      for (int record = 0; record < count; ++record) {
        remainders[record] = 1;
      }
      for (int station = span.stations.begin; station < span.stations.end; ++station) {
        const Share<Real>& share = ladder.shares[set][station];
        for (int offset = 0; offset < kStencil && share.first + offset < count; ++offset) {
          remainders[share.first + offset] -= share.weight[offset];
        }
      }
    });
  }
  // Two vectors at a time, as the halves of a complex number, if that fills a cache line.
  using Piece = std::conditional_t<(kLanes<T> > 1 && sizeof(T) < Arena::kAlignment), Complex<T>, T>;
  constexpr int kWidth = kLanes<T> * (std::is_same_v<Piece, T> ? 1 : 2);
  const int pieces = groups_of(kWidth, triangle(model.coordinates.size));
  team.each(stations.parts * pieces, [&](int task) {
    const auto part = static_cast<Part>(task / pieces);
    if (part == Part::loss ? model.dielectric == Model::Dielectric::lossless
                           : !band.corrected && (part == Part::lcl || part == Part::clc)) {
      return;
    }
    const ElementSet set = is_in_series(model, part)                    ? kSeries
                           : part == Part::loss && band.loss_stride > 1 ? kLoss
                                                                        : kShunt;
    const int offset = task / pieces * stations.stride + task % pieces * kWidth;
    const auto read = [&](int station) {
      prefetch(stations(smaller(station + 16, sample.head->stations - 1)) + offset);
      return *reinterpret_cast<const Piece*>(stations(station) + offset);
    };
    hand_over<T>(model, sample, ladder, set, read, [&](int record) -> Piece& {
      return *reinterpret_cast<Piece*>(ladder.records(record) + offset);
    });
  });
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
