// Roughly how many multiply-adds one task of each stage takes, counted from its main loops. They
// size the launches, and scripts/gpu_kernels weighs the compiled loops by them.
#pragma once

#include <algorithm>
#include <string>

#include "device/gpu.hpp"
#include "device/team_fill.hpp"
#include "device/tiles.hpp"
#include "kernels/bounds/workspace.hpp"

namespace xtalk::gpu {

// The cross-section of one station, by a team with or without tiles.
class StationWork {
 public:
  StationWork(const kernels::Model& model, bool tiles) : model_(model), tiles_(tiles) {
    for (const char* function : kFunctions) {
      work_[function] = 0;
    }
    const int size = model.coordinates.size;
    for (int drift = 0; drift < model.drift.nodes; ++drift) {
      for (int index = 0; index < model.regions.size; ++index) {
        add_region(index, drift == 0);
      }
      work_["negated_inverse (complex)"] += 4.0 * size * kernels::triangle(size);
      work_["add_helix_terms"] += 400.0 * kernels::triangle(model.helices.size);
      work_[kRest] += 12.0 * kernels::triangle(size);
    }
    work_["take_given"] = model.fields == kernels::Model::Fields::given ? size * size : 0;
    if (model.corrected) {
      multiply(size, size, size, 2, size % 2 == 0, "");
    }
  }

  [[nodiscard]] const Work& work() const { return work_; }

 private:
  // Each is named even where it has no work, lest its loops be taken for those of the rest.
  static constexpr const char* kFunctions[] = {
      "tabulate_direct",  "tabulate_images",   "tabulate_in_tube", "fill_pairs",
      "fill_cables",      "fill_any_order",    "eliminate_panels", "factor_rows",
      "subtract_known",   "substitute_panels", "subtract_solved",  "multiply_small",
      "multiply_in_twos", "multiply_large",    "couple_wires",     "couple_any_metal",
      "add_screening",    "add_helix_terms",   "write_layers",     "take_given",
      "couple_bulky"};

  static std::string of_order(const char* function, int order) {
    return function + ("<" + std::to_string(order) + ">");
  }

  void add_region(int index, bool with_eddies) {
    const kernels::RegionSpec& spec = model_.regions[index];
    const kernels::Region region = kernels::region_of(model_, index);
    const double bodies = kernels::triangle(region.bodies.size);
    if (!spec.rigid) {
      const bool tube = region.reference == kernels::LineSpec::Reference::tube;
      const double table = 2.0 * (region.order + 1) * (region.order + 1);
      work_[of_order("tabulate_direct", region.order)] += bodies * table;
      work_[tube ? "tabulate_in_tube" : of_order("tabulate_images", kernels::kFarImageOrder)] +=
          bodies * (tube ? 5 * table : 50);
      work_["write_layers"] += model_.fields == kernels::Model::Fields::layered ? 50 * bodies : 0;
      add_system(region, model_.magnetic, kernels::Model::Dielectric::lossless);
      add_system(region, model_.electric, model_.dielectric);
    }
    if (const int size = screening_size(spec); size > 0) {
      work_["add_screening"] += 80.0 * kernels::triangle(spec.rods.size());
      eliminate(size, spec.rods.size() + 1, 2, "");
    }
    if (const kernels::EddyLayout eddy = eddy_layout(model_, spec);
        with_eddies && model_.eddy.nodes > 0) {
      const int order = wire_harmonics(model_);
      work_[has_plain_metal(model_, index) ? of_order("couple_wires", order)
                                           : "couple_any_metal"] +=
          (12.0 * (order + 1) * (order + 1)) * bodies;
      work_[kRest] +=
          eddy.coordinates * (2.0 * eddy.currents() + model_.eddy.nodes * eddy.coordinates);
      eliminate(eddy.unknowns(), eddy.harmonics(), model_.eddy.nodes - 1, "");
    }
  }

  // A turn of a pair sums its harmonics about a body, and a pair's unknowns sum those in turn.
  void fill(const kernels::Region& region, const kernels::Expansion& expansion) {
    const int order = expansion.order;
    const int pairs = region.bodies.size - region.occupants.size;
    const int pair_turns = pairs * (expansion.pair_modes / 2 + 2);
    const int wire_turns = (region.occupants.size - pairs) * (order + 1);
    const double about_bodies =
        pair_turns * (order * (2.0 * order + 1) + 10) + wire_turns * (2.0 * order + 6);
    const char* name =
        order >= 2 && has_only_pairs(region, expansion) ? "fill_pairs" : "fill_cables";
    work_[order > kernels::kHighestFixedOrder ? "fill_any_order" : of_order(name, order)] +=
        about_bodies * region.bodies.size +
        (pair_turns + wire_turns) * pairs * order * (expansion.pair_modes + 2.0);
    for (int index = 0; index < region.occupants.size; ++index) {
      const kernels::Occupant& cable = region.occupants[index];
      const int unknowns = cable.bulk > 0 ? 2 * kernels::order_of(order, cable.bulk) + 1 : 0;
      work_["couple_bulky"] += unknowns * (2.0 * order + 6) * cable.bodies.end;
    }
  }

  void add_system(const kernels::Region& region, const kernels::Expansion& expansion,
                  kernels::Model::Dielectric dielectric) {
    const kernels::UnknownCounts counts = count_unknowns(region, expansion);
    const bool with_loss = dielectric == kernels::Model::Dielectric::first_order;
    const bool exact = dielectric == kernels::Model::Dielectric::exact;
    const std::string kind = exact ? " (complex)" : "";
    const int times = exact ? 4 : 1;
    const bool even = counts.charges % 2 == 0;
    fill(region, expansion);
    eliminate(counts.solved(), counts.strong, times, kind);
    if (with_loss || (counts.weak > 0 && !expansion.by_charges)) {
      const double all = times * counts.charges * (counts.strong * (counts.strong / 2.0));
      const double share = tiles_ ? std::min(1.0 * kTile / std::max(counts.strong, 1), 1.0) : 1;
      work_["substitute_panels" + kind] += all * share;
      work_["subtract_solved" + kind] += all * (1 - share);
    }
    multiply(counts.weak, counts.charges, expansion.by_charges ? 0 : counts.strong, times, even,
             kind);
    multiply(counts.charges, counts.charges, counts.weak + (with_loss ? counts.all() : 0),
             times / 2.0, even, kind);
    work_[kRest] += counts.charges * (times * counts.weak + (with_loss ? 2.0 * counts.all() : 0));
  }

  // A panel sums over the earlier columns of its own tile, and all before those go by tiles.
  void eliminate(int size, int count, int times, const std::string& kind) {
    const int tile = tiles_ && count > kTile ? kTile : size;
    for (int column = 0; column < size && count > 0; ++column) {
      const double rows = times * (size - column);
      const int terms = std::min(column, count);
      const int by_tiles = column < count || tile == size ? column / tile * tile : count;
      work_["subtract_known" + kind] += rows * by_tiles;
      work_["eliminate_panels" + kind] += rows * (terms - by_tiles);
      work_["factor_rows" + kind] += column < count ? 6 * rows : 0;
    }
  }

  void multiply(int rows, int columns, int length, double times, bool even,
                const std::string& kind) {
    const char* name = tiles_ && columns > kTile / 2 ? "multiply_large"
                       : even && kind.empty()        ? "multiply_in_twos"
                                                     : "multiply_small";
    work_[name + kind] += times * rows * columns * length;
  }

  const kernels::Model& model_;
  bool tiles_;
  Work work_;
};

// To visit every entry of every station's record, `each` times.
inline double records_work(const kernels::Model& model, double each) {
  return each * model.stations * kernels::triangle(model.coordinates.size);
}

// Along one span: two imaginary squares in each step, and two real ones in each stride. `products`
// names the function that takes them, and the rest is in forming them.
inline Work cascade_work(const kernels::Model& model, int band, int columns, const char* products) {
  const int ports = model.coordinates.size;
  const kernels::Band& own = model.bands[band];
  const double steps = 1.0 * own.steps / model.spans;
  Work work{{"subtract_small", 0}, {"subtract_large", 0}};
  work[products] = steps * ports * ports * (4 + 4.0 / own.loss_stride) * columns;
  work[kRest] =
      steps * kernels::triangle(ports) * (4 + (2.0 * model.eddy.nodes + 6) / own.loss_stride);
  return work;
}

// Of a step that needs no ladder. A reflection takes eight for each entry of the front.
inline double step_work(const kernels::Harness& harness, const kernels::Step& step, int band) {
  using Kind = kernels::Step::Kind;
  const double slots = step.front.slots;
  const double entries = (2 * slots + harness.probes) * (slots + harness.sources);
  if (step.kind == Kind::cascade) {
    const kernels::Band& own = harness.segments[step.index].bands[band];
    return entries * (own.opened ? 2.0 * own.nodes.size() : 4.0 * own.nodes.size() + 8);
  }
  if (step.kind == Kind::close || step.kind == Kind::renormalise) {
    return (step.last ? 0.7 : 8) * entries * slots;
  }
  return step.kind == Kind::release ? 8 * entries : entries;
}

}  // namespace xtalk::gpu
