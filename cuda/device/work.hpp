// Roughly how many multiply-adds one task of each stage takes, counted from its main loops.
#pragma once

#include "kernels/bounds/workspace.hpp"

namespace xtalk::gpu {

XT_INLINE double cube(double side) { return side * side * side; }

XT_INLINE double elimination_work(int size, int count) {
  return (cube(size) - cube(size - count)) / 6;
}

XT_INLINE double outer_system_work(const kernels::Region& region,
                                   const kernels::Expansion& expansion, bool with_solutions) {
  const kernels::UnknownCounts counts = count_unknowns(region, expansion);
  const double order = expansion.order;
  const double charges = counts.charges;
  const double pairs = region.bodies.size - region.occupants.size;
  // Each of a pair's modes sums the harmonics about every body, and each entry those of a mode.
  const double fill = (pairs * expansion.pair_modes * charges * (2 * order + 1) +
                       pairs * expansion.pair_modes * counts.all()) *
                          order / 2 +
                      counts.all() * static_cast<double>(counts.all());
  const double solutions = charges * (counts.strong * (counts.strong / 2.0 + counts.weak) +
                                      charges * (counts.weak + counts.all()) / 2);
  return fill + elimination_work(counts.solved(), counts.strong) +
         (with_solutions || counts.weak > 0 ? solutions : 0);
}

XT_INLINE double cross_section_work(const kernels::Model& model) {
  const double inverse = 2 * cube(model.coordinates.size);
  const double products = 2 * cube(model.coordinates.size);
  double work = model.drift.nodes * inverse + products;
  for (int index = 0; index < model.regions.size; ++index) {
    const kernels::Region region = kernels::region_of(model, index);
    const kernels::EddyLayout eddy = kernels::eddy_layout(model, model.regions[index]);
    const double translations =
        6.0 * kernels::triangle(region.bodies.size) * ((region.order + 1) * (region.order + 1) + 9);
    const bool exact = model.dielectric == kernels::Model::Dielectric::exact;
    const bool first_order = model.dielectric == kernels::Model::Dielectric::first_order;
    const double fields = translations + outer_system_work(region, model.magnetic, false) +
                          (exact ? 4 : 1) * outer_system_work(region, model.electric, first_order);
    work += (model.regions[index].rigid ? 0 : model.drift.nodes * fields) +
            kernels::larger(model.eddy.nodes - 1, 0) *
                elimination_work(eddy.unknowns(), eddy.harmonics());
  }
  return work;
}

// To visit every entry of every station's record, `each` times.
inline double records_work(const kernels::Model& model, double each) {
  return each * model.stations * kernels::triangle(model.coordinates.size);
}

// Along the whole segment: two imaginary squares in each step, and two real ones in each stride.
inline double cascade_work(const kernels::Model& model, int band, int columns) {
  const double ports = model.coordinates.size;
  const kernels::Band& own = model.bands[band];
  return own.steps * ports * ports *
         ((4 + 4.0 / own.loss_stride) * columns + kernels::part_count(model));
}

// Of a step that needs no ladder. A reflection takes eight for each entry of the front.
inline double step_work(const kernels::Harness& harness, const kernels::Step& step, int band) {
  using Kind = kernels::Step::Kind;
  const double slots = step.front.slots;
  const double entries = (2 * slots + harness.probes) * (slots + harness.sources);
  if (step.kind == Kind::cascade) {
    return entries * (4.0 * harness.segments[step.index].bands[band].nodes.size() + 8);
  }
  if (step.kind == Kind::close || step.kind == Kind::renormalise) {
    return (step.last ? 0.7 : 8) * entries * slots;
  }
  return step.kind == Kind::release ? 8 * entries : entries;
}

}  // namespace xtalk::gpu
