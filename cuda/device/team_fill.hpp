// Fills the outer systems on a GPU. At the usual orders a thread's harmonics stay in registers.
#pragma once

#include "device/thread_team.hpp"
#include "kernels/field/outer_system.hpp"

namespace xtalk::gpu {

// The cables that meet in one round of tables.
struct Round {
  kernels::Range start;
  int count;
};

template <class Space, class Order, class Real>
XT_DEVICE_APART void fill_system(ThreadTeam team, kernels::Region region,
                                 kernels::CableBlocks<Real> blocks, Round round,
                                 kernels::Translations<Real> tables, Order order,
                                 kernels::OuterSystem<Real> system) {
  tables.entries = Space::at(tables.entries);
  blocks.expansion.order = order;
  const int places = most_unknowns(region, blocks.expansion);
  team.each(round.count * places, [&](int task) {
    const kernels::CablePair cables =
        kernels::pair_at(region, blocks.expansion, kernels::cables_at(round.start, task / places));
    if (const int place = task % places; place < cables.rows.size()) {
      kernels::with_combinations(cables, [&](auto rows, auto columns) {
        kernels::couple_unknown<decltype(rows)::value, decltype(columns)::value>(
            blocks, cables, tables.after(task / places), place, cables.first != cables.second,
            order, system);
      });
    }
  });
}

template <class Real>
XT_DEVICE void couple_cables(const ThreadTeam& team, const kernels::Region& region,
                             const kernels::CableBlocks<Real>& blocks, kernels::Range start,
                             int count, const kernels::Translations<Real>& tables,
                             const kernels::OuterSystem<Real>& system) {
  const Round round{start, count};
  const bool shared = are_shared(tables.entries);
  kernels::with_order<0, kernels::kHighestFixedOrder, Real>(
      shared ? blocks.expansion.order : -1, [&](auto order) {
        if constexpr (std::is_same_v<decltype(order), int>) {
          fill_system<Anywhere>(team, region, blocks, round, tables, blocks.expansion.order,
                                system);
        } else {
          fill_system<InShared>(team, region, blocks, round, tables, order, system);
        }
      });
}

}  // namespace xtalk::gpu
