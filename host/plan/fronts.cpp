#include "plan/fronts.hpp"

#include <algorithm>
#include <utility>

#include "kernels/network/front.hpp"

namespace xtalk::planning {

using StepKind = kernels::Step::Kind;

int OpenFront::slot_of(const Label& label) const {
  const auto found = std::ranges::find(slots, std::optional(label));
  XT_ASSERT(found != slots.end());
  return static_cast<int>(found - slots.begin());
}

Fronts::Fronts(PlanArrays& all) : all_(all) { all_.harness.result = allocate(0); }

kernels::FrontSpec Fronts::allocate(int slots) {
  const std::size_t size = std::max<std::size_t>(kernels::entries_of_front(all_.harness, slots), 1);
  std::size_t offset = 0;
  for (auto block = used_.begin(); block != used_.end() && block->first < offset + size; ++block) {
    offset = block->second;
  }
  used_[offset] = offset + size;
  all_.harness.front_entries = std::max(all_.harness.front_entries, offset + size);
  all_.steps.push_back({.kind = StepKind::clear, .front = {offset, slots}});
  return {offset, slots};
}

void Fronts::move(const OpenFront& from, const OpenFront& to) {
  all_.steps.push_back({.kind = StepKind::move,
                        .front = to.spec,
                        .index = static_cast<int>(all_.slot_maps.size()),
                        .from = from.spec});
  for (const std::optional<Label>& label : from.slots) {
    all_.slot_maps.push_back(label ? to.slot_of(*label) : -1);
  }
  used_.erase(from.spec.offset);
  fronts_.erase(std::ranges::find(fronts_, &from, [](const OpenFront& front) { return &front; }));
}

OpenFront& Fronts::gather(const std::vector<Label>& labels, bool spare) {
  OpenFront next{{}, {labels.begin(), labels.end()}};
  std::vector<OpenFront*> taken;
  for (const Label& label : labels) {
    const auto holder = holders_.find(label);
    if (holder == holders_.end() || std::ranges::count(taken, holder->second) > 0) {
      continue;
    }
    taken.push_back(holder->second);
    next.nepers = std::max(next.nepers, holder->second->nepers);
    for (const std::optional<Label>& other : holder->second->slots) {
      if (other && std::ranges::count(labels, *other) == 0) {
        next.slots.push_back(other);
      }
    }
  }
  next.slots.resize(next.slots.size() + (spare ? 1 : 0));
  if (taken.size() == 1 && !spare && taken[0]->slots == next.slots) {
    return *taken[0];
  }
  next.spec = allocate(static_cast<int>(next.slots.size()));
  for (const OpenFront* front : taken) {
    move(*front, next);
  }
  OpenFront& front = fronts_.emplace_back(std::move(next));
  for (const std::optional<Label>& label : front.slots) {
    if (label) {
      holders_[*label] = &front;
    }
  }
  return front;
}

void Fronts::relabel(OpenFront& front, int slot, std::optional<Label> label) {
  if (const std::optional<Label> before = std::exchange(front.slots[slot], label)) {
    holders_.erase(*before);
  }
  if (label) {
    holders_[*label] = &front;
  }
}

void Fronts::finish_if_closed(OpenFront& front) {
  if (std::ranges::none_of(front.slots, &std::optional<Label>::has_value)) {
    move(front, {all_.harness.result, {}});
  }
}

}  // namespace xtalk::planning
