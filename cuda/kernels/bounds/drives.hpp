// One step of the envelope's paths: how strongly one line can drive another, and how that answers.
#pragma once

#include "kernels/bounds/lines.hpp"

namespace xtalk::kernels {

// The largest magnitudes along a line.
template <class T>
struct Levels {
  T voltage;
  T current;
  T toward[2];  // the waves that travel to the near and to the far end
  T power;      // the most that it can pass on
  T rate;       // at which the waves can change along it, as a share of themselves
};

// What drives a line, weighted by the solution that meets each end's termination.
template <class T>
struct Drive {
  T least[2];     // the mean couplings, each by the smaller of its two bounds
  T even[2];      // the same by voltage and current alone
  T ripple[2];    // the rest of the couplings
  T launched[2];  // by the termination itself
  T local;        // the voltage and current that follow the ripple, and reach neither end
  T density;      // of the waves that the mean couplings launch, per metre
};

inline namespace XT_TARGET {

// Adds what line `from`, at these levels, can do to line `to`: along the line, at most `limit`.
template <class T>
XT_APART void add_drive(const Lines<T>& all, int from, const Levels<T>& levels, int to,
                        const T& limit, Drive<T>& drive) {
  const Couplings<Scalar<T>>& couplings = all.couplings;
  const Range block = block_of(all.source.model, all.reflections, to);
  for (int end = 0; end < 2 && block.begin <= from && from < block.end; ++end) {
    drive.launched[end] += magnitude(all.reflections.voltage(end, to)[from - block.begin]) *
                           broadcast<T>(2) * levels.toward[end];
  }
  const Totals<T> mutual = totals_of(all, from, to);
  if (mutual.length == 0) {
    return;
  }
  const int entry = packed(from, to);
  const T half = broadcast<T>(0.5);
  const T wavenumber = all.source.wavenumber;
  const MeanLine<Scalar<T>>& first = couplings.lines[from];
  const MeanLine<Scalar<T>>& second = couplings.lines[to];
  const T rates[2] = {levels.rate, all.resonators[to].rate};
  const Backward<T> backward = backward_of(all, from, to, mutual, rates[0] + rates[1]);
  const T forward = magnitude(mutual.series + mutual.shunt) * half;
  const T slip =
      larger(rates[0], rates[1]) - wavenumber * T(smaller(first.least_index, second.least_index));
  const T forward_ripple =
      wavenumber * ripple_bound(all, mutual, entry, 1, larger(slip, broadcast<T>(0)));
  drive.local += wavenumber *
                 (ripple_figure(all, mutual, Figure::swing, 0, entry) +
                  ripple_figure(all, mutual, Figure::swing, 1, entry)) *
                 (levels.toward[0] + levels.toward[1]);
  const T in_series = magnitude(mutual.series) * levels.current;
  const T in_shunt = magnitude(mutual.shunt) * levels.voltage;
  drive.density += (in_series + in_shunt) * broadcast<T>(0.5 / mutual.length);
  for (int side = 0; side < 2; ++side) {
    const LineEnd<T>& end = all.resonators[to].end[side];
    const T same = levels.toward[1 - side] + end.most_reflection * levels.toward[side];
    const T opposite = levels.toward[side] + end.most_reflection * levels.toward[1 - side];
    const T even = in_series * end.most_current + in_shunt * end.most_voltage;
    const T least = smaller(even, forward * same + backward.mean * opposite);
    const T ripple = forward_ripple * same + backward.ripple * opposite;
    drive.even[side] += smaller(even, limit);
    drive.least[side] += smaller(least, limit);
    drive.ripple[side] += smaller(ripple, larger(limit - least, broadcast<T>(0)));
  }
}

template <class T>
XT_INLINE T total_drive(const Drive<T>& drive, int end) {
  return drive.least[end] + drive.ripple[end] + drive.launched[end];
}

// The drive on the near side of a place goes with the far end's solution there, and the reverse.
template <class T>
XT_FUNCTION Levels<T> answer(const Resonator<T>& line, const Drive<T>& drive, const T& available) {
  const auto level = [&](const T& near, const T& far) {
    return line.gain * (smaller(far * drive.least[0] + near * drive.least[1],
                                larger(far * drive.even[0], near * drive.even[1])) +
                        far * (drive.ripple[0] + drive.launched[0]) +
                        near * (drive.ripple[1] + drive.launched[1]));
  };
  const T half = broadcast<T>(0.5);
  const T voltage = level(line.end[0].most_voltage, line.end[1].most_voltage);
  const T current = level(line.end[0].most_current, line.end[1].most_current);
  const T total = larger(total_drive(drive, 0), total_drive(drive, 1));
  const T wave = (voltage + current) * half;
  const T to_near = smaller(wave, level(half, half * line.end[1].most_reflection));
  const T to_far = smaller(wave, level(half * line.end[0].most_reflection, half));
  const T local = drive.local * half;
  return {voltage + drive.local,
          current + drive.local,
          {to_near + local, to_far + local},
          smaller(available, total * total / line.floor),
          line.rate + drive.density / larger(larger(to_near, to_far), broadcast<T>(1e-30))};
}

// The voltage or current at one end.
template <class T>
XT_INLINE T answer_at(const Resonator<T>& line, const Drive<T>& drive, int end, bool current) {
  const int other = 1 - end;
  return line.gain *
         ((current ? line.end[end].current : line.end[end].voltage) * total_drive(drive, other) +
          (current ? line.end[other].most_current : line.end[other].most_voltage) *
              drive.launched[end]);
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
