// Fills the outer systems on a GPU. At the usual orders a thread's harmonics stay in registers.
#pragma once

#include "device/thread_team.hpp"
#include "kernels/field/outer_system.hpp"

namespace xtalk::gpu {

using kernels::Round;

// A thread takes a charge, or a cosine and its sine, of the first cable.
template <bool kOnlyPairs, class Order, class Real>
XT_DEVICE void fill(const ThreadTeam& team, const kernels::Region& region,
                    kernels::CableBlocks<Real> blocks, const Round& round,
                    const kernels::Translations<Real>& tables, Order order,
                    const kernels::OuterSystem<Real>& system) {
  blocks.expansion.order = order;
  const int turns = (most_unknowns(region, blocks.expansion) + 2) / 2;
  team.each(round.count * turns, [&](int task) {
    const kernels::CablePair cables =
        kernels::pair_at(region, blocks.expansion, kernels::cables_at(round.start, task / turns));
    const int turn = task % turns;
    const int place = kernels::smaller(2 * turn, cables.rows.modes / 2 + turn);
    const auto couple = [&](auto rows, auto columns) {
      kernels::couple_unknown<decltype(rows)::value, decltype(columns)::value, 2>(
          blocks, cables, tables.after(task / turns), place, cables.first != cables.second, order,
          system);
    };
    if (place >= cables.rows.size()) {
      return;
    }
    if constexpr (kOnlyPairs) {
      couple(std::true_type{}, std::true_type{});
    } else {
      kernels::with_combinations(cables, couple);
    }
  });
}

// For a region of nothing but pairs with combined modes, whose tables are in shared memory.
template <class Order, class Real>
XT_DEVICE_APART void fill_pairs(ThreadTeam team, kernels::Region region,
                                kernels::CableBlocks<Real> blocks, Round round,
                                kernels::Translations<Real> tables, Order order,
                                kernels::OuterSystem<Real> system) {
  tables.entries = InShared::at(tables.entries);
  fill<true>(team, region, blocks, round, tables, order, system);
}

template <class Order, class Real>
XT_DEVICE_APART void fill_cables(ThreadTeam team, kernels::Region region,
                                 kernels::CableBlocks<Real> blocks, Round round,
                                 kernels::Translations<Real> tables, Order order,
                                 kernels::OuterSystem<Real> system) {
  tables.entries = InShared::at(tables.entries);
  fill<false>(team, region, blocks, round, tables, order, system);
}

// Its harmonics lie in local memory.
template <class Real>
XT_DEVICE_APART void fill_any_order(ThreadTeam team, kernels::Region region,
                                    kernels::CableBlocks<Real> blocks, Round round,
                                    kernels::Translations<Real> tables,
                                    kernels::OuterSystem<Real> system) {
  fill<false>(team, region, blocks, round, tables, blocks.expansion.order, system);
}

XT_INLINE bool has_only_pairs(const kernels::Region& region, const kernels::Expansion& expansion) {
  return region.bodies.size == 2 * region.occupants.size &&
         expansion.pair_modes < 4 * expansion.order;
}

template <class Real>
XT_DEVICE void couple_cables(const ThreadTeam& team, const kernels::Region& region,
                             const kernels::CableBlocks<Real>& blocks, const Round& round,
                             const kernels::Translations<Real>& tables,
                             const kernels::OuterSystem<Real>& system) {
  kernels::with_order<0, kernels::kHighestFixedOrder, Real>(
      are_shared(tables.entries) ? blocks.expansion.order : -1, [&](auto order) {
        if constexpr (std::is_same_v<decltype(order), int>) {
          fill_any_order(team, region, blocks, round, tables, system);
        } else if (order < 2 || !has_only_pairs(region, blocks.expansion)) {
          fill_cables(team, region, blocks, round, tables, order, system);
        } else if constexpr (decltype(order){} >= 2) {
          fill_pairs(team, region, blocks, round, tables, order, system);
        }
      });
}

}  // namespace xtalk::gpu
