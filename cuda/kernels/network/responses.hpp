// Each crosstalk's response, from the probes that the steps have left.
#pragma once

#include "kernels/line/conductor_loss.hpp"
#include "kernels/line/segment.hpp"
#include "kernels/network/front.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

// The largest squared magnitude of a trace. A parabola finds it between staggered nodes.
template <class T>
XT_APART T peak_of(const Model& model, const Sample& sample, const LadderSpan* spans,
                   const Complex<T>* trace, int stride) {
  T peak = broadcast<T>(0);
  for (int index = 0; index < sample.head->spans; ++index) {
    const int steps = spans[index].steps;
    const auto at = [&](int node) {
      return norm(trace[static_cast<std::size_t>(spans[index].first_node + node) * stride]);
    };
    for (int node = 0; node <= steps; ++node) {
      peak = larger(at(node), peak);
      if (node == 0 || node == steps || !model.staggered()) {
        continue;
      }
      const T slope = (at(node + 1) - at(node - 1)) * broadcast<T>(0.5);
      const T bend = at(node) + at(node) - at(node + 1) - at(node - 1);
      const auto concave = bend > broadcast<T>(0);
      const T offset =
          clamped(slope / select(concave, bend, broadcast<T>(1)),
                  broadcast<T>(node == 1 ? -1 : -0.5), broadcast<T>(node == steps - 1 ? 1 : 0.5));
      peak = larger(
          select(concave, at(node) + offset * (slope - broadcast<T>(0.5) * bend * offset), peak),
          peak);
    }
  }
  return peak;
}

// The largest magnitude along the line of a crosstalk's culprit (0) or victim (1).
template <class T>
XT_FUNCTION T peak_along(const Realised<Scalar<T>>& realised, const Front<T>& result, int index,
                         int victim) {
  using std::sqrt;
  const Model& model = realised.harness.segments[0];
  return sqrt(peak_of(model, sample_of(model, realised.draw), realised.segment(model).ladder.spans,
                      result.trace(model, model.crosstalks[index].peak, victim, 0) +
                          realised.harness.crosstalks[index].source,
                      result.columns));
}

// What a crosstalk is relative to.
template <class T>
XT_FUNCTION Complex<T> divisor_of(const Realised<Scalar<T>>& realised, const Front<T>& result,
                                  int index) {
  const CrosstalkSpec& crosstalk = realised.harness.crosstalks[index];
  if (crosstalk.relative_to == CrosstalkSpec::RelativeTo::near_end) {
    return result.probe(crosstalk.divisor_probe)[crosstalk.source];
  }
  return from_real(crosstalk.relative_to == CrosstalkSpec::RelativeTo::peak
                       ? peak_along(realised, result, index, 0)
                       : broadcast<T>(1));
}

// `response` is the realisation's [crosstalk][near, far][frequency].
template <class Team, class T>
XT_FUNCTION void write_responses(const Team& team, const Realised<Scalar<T>>& realised,
                                 const FrequencyGroup& group, const Front<T>& result,
                                 Complex<float>* response) {
  const Harness& harness = realised.harness;
  team.each(2 * harness.crosstalks.size, [&](int row) {
    const CrosstalkSpec& crosstalk = harness.crosstalks[row / 2];
    Complex<T> value = crosstalk.relative_to == CrosstalkSpec::RelativeTo::peak
                           ? from_real(peak_along(realised, result, row / 2, 1))
                       : crosstalk.nothing_at[row % 2]
                           ? complex_zero<T>()
                           : result.probe(crosstalk.victim_probes[row % 2])[crosstalk.source];
    if (crosstalk.relative_to != CrosstalkSpec::RelativeTo::source) {
      value = value / divisor_of(realised, result, row / 2);
    }
    const LaneArray<T> re = split(value.re);
    const LaneArray<T> im = split(value.im);
    for (int lane = 0; lane < group.count; ++lane) {
      response[static_cast<std::size_t>(row) * harness.frequencies.size + group.first + lane] = {
          static_cast<float>(re.lane[lane]), static_cast<float>(im.lane[lane])};
    }
  });
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
