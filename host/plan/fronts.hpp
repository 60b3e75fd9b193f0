// Keeps the books of the fronts while the steps are planned: what each slot stands for, and where
// each front lies in memory.
#pragma once

#include <list>
#include <map>
#include <optional>
#include <vector>

#include "plan/arrays.hpp"

namespace xtalk::planning {

// What a slot stands for: a node of a Link, or one conductor's coordinate at one side of a segment.
struct Label {
  int index;  // the node, or the conductor of the whole study
  int segment = -1;
  int side = 0;
  bool passed = false;  // it leads out of that segment, and not into it

  auto operator<=>(const Label&) const = default;  // NOLINT(modernize-use-nullptr)
};

struct OpenFront {
  kernels::FrontSpec spec;
  std::vector<std::optional<Label>> slots;  // empty once closed
  double nepers = 0;                        // lost since it was last renormalised

  [[nodiscard]] int slot_of(const Label& label) const;
};

class Fronts {
 public:
  explicit Fronts(PlanArrays& all);

  [[nodiscard]] bool has(const Label& label) const { return holders_.contains(label); }

  // One front whose first slots are these, whether they exist yet or not. It takes in all the
  // fronts that hold any of them, and with `spare` has a last slot for a branch to work in.
  OpenFront& gather(const std::vector<Label>& labels, bool spare = false);

  void relabel(OpenFront& front, int slot, std::optional<Label> label);

  // Adds its probes to the result, if it has no open slot left.
  void finish_if_closed(OpenFront& front);

 private:
  kernels::FrontSpec allocate(int slots);
  void move(const OpenFront& from, const OpenFront& to);

  PlanArrays& all_;
  std::list<OpenFront> fronts_;
  std::map<Label, OpenFront*> holders_;
  std::map<std::size_t, std::size_t> used_;  // from each block's start to its end
};

}  // namespace xtalk::planning
