// Solves a group of frequencies, one a lane, from the near end to every crosstalk's response.
#pragma once

#include "kernels/network/cascade.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

template <class T>
struct SweepScratch {
  Element<T> series;
  Element<T> shunt;
  Complex<T>* parts;
  Complex<T>* internal;
  Solutions<T> solutions;
  ReturnPath<T> return_path;
};

template <class T>
XT_FUNCTION Element<T> carve_element(const Model& model, bool shunt, Arena& arena) {
  using RealPart = typename Element<T>::RealPart;
  const std::size_t size = model.coordinates.size;
  const bool conducts =
      model.dielectric != Model::Dielectric::lossless || model.given_conductance.size > 0;
  const bool dense = shunt ? conducts : model.dense_resistance;
  const RealPart sparse = shunt ? RealPart::none : RealPart::diagonal;
  return {arena.take<T>(size * size), arena.take<T>(dense ? size * size : size),
          dense ? RealPart::dense : sparse};
}

template <class T>
XT_FUNCTION SweepScratch<T> carve_sweep(const Model& model, Arena& arena) {
  return {carve_element<T>(model, false, arena),
          carve_element<T>(model, true, arena),
          arena.take<Complex<T>>(loss_parts(model)),
          arena.take<Complex<T>>(triangle(model.coordinates.size)),
          carve_solutions<T>(model, arena),
          carve_return_path<T>(model, arena)};
}

template <class T>
XT_INLINE ElementSource<T> element_source(const Model& model, const Sample& sample,
                                          const Ladder<Scalar<T>>& ladder,
                                          const FrequencyGroup& group,
                                          const SweepScratch<T>& scratch) {
  return {model,
          sample,
          ladder,
          scratch.internal,
          scratch.return_path.records,
          omega_of<T>(model, group) * broadcast<T>(1 / kLightSpeed)};
}

template <class Team, class T>
XT_FUNCTION ElementSource<T> prepare_elements(const Team& team, const Model& model,
                                              const Sample& sample, const Poses<Scalar<T>>& poses,
                                              const Ladder<Scalar<T>>& ladder,
                                              const FrequencyGroup& group,
                                              const SweepScratch<T>& scratch) {
  internal_impedance(team, model, sample, group, scratch.parts, scratch.internal);
  if (model.lossy_return) {
    solve_return_path(team, model, sample, poses, ladder, group, scratch.return_path);
  }
  return element_source(model, sample, ladder, group, scratch);
}

// The largest squared magnitude of a trace. For `mtl` a parabola finds it between the nodes.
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
      if (node == 0 || node == steps || model.method != Model::Method::mtl) {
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

template <class T>
XT_FUNCTION Complex<T> response_of(const Model& model, const Sample& sample,
                                   const LadderSpan* spans, const Solutions<T>& solutions,
                                   int index, int end) {
  using std::sqrt;
  const CrosstalkSpec& crosstalk = model.crosstalks[index];
  const int column = solutions.ports + crosstalk.source;
  if (crosstalk.relative_to == CrosstalkSpec::RelativeTo::peak) {
    const auto peak = [&](int victim) {
      return peak_of(model, sample, spans, solutions.trace(crosstalk.peak, victim, 0) + column,
                     solutions.columns);
    };
    return from_real(sqrt(peak(1) / peak(0)));
  }
  const Complex<T> victim =
      end == 1 && crosstalk.nothing_at_far_end
          ? complex_zero<T>()
          : solutions.probe(index, end == 0 ? Probe::victim_near : Probe::victim_far)[column];
  return crosstalk.relative_to == CrosstalkSpec::RelativeTo::source
             ? victim
             : victim / solutions.probe(index, Probe::divisor)[column];
}

// `response` is the realisation's [crosstalk][near, far][frequency].
template <class Team, class T>
XT_FUNCTION void write_responses(const Team& team, const Model& model, const Sample& sample,
                                 const LadderSpan* spans, const FrequencyGroup& group,
                                 const Solutions<T>& solutions, Complex<float>* response) {
  team.each(2 * model.crosstalks.size, [&](int row) {
    const Complex<T> value = response_of(model, sample, spans, solutions, row / 2, row % 2);
    const LaneArray<T> re = split(value.re);
    const LaneArray<T> im = split(value.im);
    for (int lane = 0; lane < group.count; ++lane) {
      response[static_cast<std::size_t>(row) * model.frequencies.size + group.first + lane] = {
          static_cast<float>(re.lane[lane]), static_cast<float>(im.lane[lane])};
    }
  });
}

// The GPU takes the same steps, as kernels of their own.
template <class Team, class T>
XT_FUNCTION void sweep(const Team& team, const Model& model, const Sample& sample,
                       const Poses<Scalar<T>>& poses, const Ladder<Scalar<T>>& ladder,
                       const Band& band, const FrequencyGroup& group,
                       const SweepScratch<T>& scratch, Complex<float>* response) {
  const Solutions<T>& solutions = scratch.solutions;
  const T omega = omega_of<T>(model, group);
  const ElementSource<T> source =
      prepare_elements(team, model, sample, poses, ladder, group, scratch);
  team.each(solutions.first_equation * solutions.columns,
            [&](int entry) { solutions.entries[entry] = complex_zero<T>(); });
  for (int index = 0; index < sample.head->spans; ++index) {
    begin_cables(team, model, sample, sample.spans[index].from, omega, solutions);
    cascade_span(team, source, band, index, scratch.series, scratch.shunt, solutions);
    end_cables(team, model, sample, sample.spans[index].to, omega, solutions);
  }
  write_responses(team, model, sample, ladder.spans, group, solutions, response);
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
