// Builds the systems of the field between the cables at one station, electric and magnetic.
#pragma once

#include "kernels/field/outer_entries.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

template <class T>
XT_INLINE OuterSystem<T> carve_outer_system(const Model& model, const Expansion& expansion,
                                            int parts, Arena& arena) {
  const std::size_t entries = most_of(model, [&](const Region& region) {
    const UnknownCounts counts = count_unknowns(region, expansion);
    return OuterSystem<T>{nullptr, parts, counts.solved()}.weak_row(counts.weak);
  });
  return {arena.take<T>(parts * entries), parts, 0};
}

// How many pairs of cables are translated at once: one on vector lanes, which keeps its table in
// the first-level cache, and otherwise enough to give a team of threads work.
template <class T>
XT_INLINE int tables_at_once(const Region& region, const Translations<T>& table) {
  constexpr int kMostEntries = 2048;
  return kLanes<T> > 1 ? 1
                       : clamped(kMostEntries / table.size(), 1, triangle(region.occupants.size));
}

// For a cable of this bulk and those before it. Images that take the region's order take its own.
template <class T>
XT_INLINE Translations<T> translations_in(const Region& region, int image_order, int bulk,
                                          Complex<T>* memory) {
  const int order = order_of(region.order, bulk);
  return {memory, order, image_order == region.order ? order : image_order,
          region.bodies.size > region.occupants.size ? 2 : 1};
}

// Room for the tables, whichever order the images take.
template <class T>
XT_INLINE int translations_size(const Region& region) {
  const auto size = [&](int image_order, int bulk) {
    const Translations<T> table = translations_in<T>(region, image_order, bulk, nullptr);
    return tables_at_once(region, table) * table.size();
  };
  int most = 0;
  for (int bulk = 0; bulk <= region.occupants[region.occupants.size - 1].bulk; ++bulk) {
    most = larger(
        most, larger(size(region.order, bulk), size(smaller(region.order, kFarImageOrder), bulk)));
  }
  return most;
}

// Calls work(first, second) with the two flags as constants.
template <class Work>
XT_INLINE void with_flags(bool first, bool second, const Work& work) {
  const auto with_first = [&](auto fixed) XT_INLINE_LAMBDA {
    second ? work(fixed, std::true_type{}) : work(fixed, std::false_type{});
  };
  first ? with_first(std::true_type{}) : with_first(std::false_type{});
}

// The same with whether each cable's modes are combined.
template <class Work>
XT_INLINE void with_combinations(const CablePair& cables, const Work& work) {
  with_flags(cables.rows.combined, cables.columns.combined, work);
}

XT_INLINE CablePair pair_at(const Region& region, const Expansion& expansion, Range at) {
  return {region.occupants[at.begin].cable, region.occupants[at.end].cable,
          unknowns_of(region, expansion, at.begin), unknowns_of(region, expansion, at.end)};
}

// By value, so that no store to the system can be taken to change them.
template <bool kRows, bool kColumns, class T, class Order>
XT_APART void couple_pair(CableBlocks<Scalar<T>> blocks, CablePair cables, Translations<T> table,
                          Order order, OuterSystem<T> system) {
  blocks.expansion.order = order;
  for (int place = 0; place < cables.rows.size(); ++place) {
    couple_unknown<kRows, kColumns>(blocks, cables, table, place, cables.first != cables.second,
                                    order, system);
  }
}

inline constexpr int kHighestLeanOrder = 6;

// The same for a lean expansion, with every size known to the compiler: the work is otherwise
// mostly that of finding the entries. The first two flags say which cables are pairs.
template <bool kRows, bool kColumns, bool kByCharges, class T, int kOrder>
XT_APART void couple_lean(const CableBlocks<Scalar<T>>& given_blocks, const CablePair& given_cables,
                          const Translations<T>& given_table, FixedOrder<kOrder> order,
                          const OuterSystem<T>& given_system) {
  constexpr Expansion kLean = lean_expansion(kOrder, kByCharges);
  // A caller that copied these would wait for its own stores, behind those to the system.
  CableBlocks<Scalar<T>> blocks = given_blocks;
  CablePair cables = given_cables;
  Translations<T> table = given_table;
  const OuterSystem<T> system{given_system.entries, 1, given_system.solved};
  blocks.expansion = kLean;
  table.image_order = kFarImageOrder;
  table.sides = kRows || kColumns ? 2 : table.sides;
  const auto fix = [&](CableUnknowns& own, bool pair) XT_INLINE_LAMBDA {
    own.bodies = pair ? 2 : 1;
    own.modes = pair ? kLean.pair_modes : 2 * kOrder;
    own.strong = pair ? kLean.pair_strong : kLean.wire_strong;
  };
  fix(cables.rows, kRows);
  fix(cables.columns, kColumns);
  const auto couple = [&](int place, bool apart) XT_INLINE_LAMBDA {
    couple_unknown<kRows && kOrder != 1, kColumns && kOrder != 1>(blocks, cables, table, place,
                                                                  apart, order, system);
  };
  if (kRows == kColumns && cables.first == cables.second) {
    for (int place = 0; place < cables.rows.size(); ++place) {
      couple(place, false);
    }
    return;
  }
  for (int place = 0; place < cables.rows.strong; ++place) {
    couple(place, true);
  }
  for (int place = cables.rows.strong; place < cables.rows.modes; ++place) {
    couple(place, true);
  }
  for (int place = cables.rows.modes; place < cables.rows.size(); ++place) {
    couple(place, true);
  }
}

// Fills a system between the cables of a round, from their tables. A device may overload this for
// its own team.
template <class Team, class T>
XT_APART void couple_cables(const Team& team, const Region& region,
                            const CableBlocks<Scalar<T>>& blocks, const Round& round,
                            const Translations<T>& tables, const OuterSystem<T>& system) {
  team.each(round.count, [&](int number) {
    const CablePair cables = pair_at(region, blocks.expansion, cables_at(round.start, number));
    with_order<0, kHighestFixedOrder, T>(blocks.expansion.order, [&](auto order) XT_INLINE_LAMBDA {
      if constexpr (!std::is_same_v<decltype(order), int>) {
        if constexpr (order > 0 && order <= kHighestLeanOrder) {
          const bool by_charges = order == kOrderByCharges && blocks.expansion.by_charges;
          const auto lean = [&](auto flag) XT_INLINE_LAMBDA {
            with_flags(cables.rows.bodies == 2, cables.columns.bodies == 2,
                       [&](auto rows, auto columns) XT_INLINE_LAMBDA {
                         couple_lean<rows, columns, decltype(flag)::value>(
                             blocks, cables, tables.after(number), order, system);
                       });
          };
          if (blocks.expansion == lean_expansion(order, by_charges) && system.parts == 1 &&
              tables.image_order == kFarImageOrder) {
            return by_charges ? lean(std::bool_constant<order == kOrderByCharges>{})
                              : lean(std::false_type{});
          }
        }
      }
      with_combinations(cables, [&](auto rows, auto columns) XT_INLINE_LAMBDA {
        couple_pair<rows, columns>(blocks, cables, tables.after(number), order, system);
      });
    });
  });
}

// The same where the first cables have bulk, so that each second one has an order of its own.
template <class Team, class T>
XT_APART void couple_bulky(const Team team, const Region region,
                           const CableBlocks<Scalar<T>> blocks, const Round round,
                           const Translations<T> tables, const OuterSystem<T> system) {
  const int bulk = region.occupants[round.start.begin].bulk;
  team.each_of(round.count, 2 * order_of(blocks.expansion.order, bulk) + 1, [&](int number) {
    const Range at = cables_at(round.start, number);
    return [&, number, cables = pair_at(region, blocks.expansion, at),
            order = order_of(blocks.expansion.order, region.occupants[at.end].bulk)](int place) {
      with_combinations(cables, [&](auto /*rows*/, auto columns) XT_INLINE_LAMBDA {
        couple_unknown<false, decltype(columns)::value>(blocks, cables, tables.after(number), place,
                                                        cables.first != cables.second, order,
                                                        system);
      });
    };
  });
}

template <class Team, class T>
XT_APART void add_own_blocks(const Team& team, const Region& region,
                             const CableBlocks<Scalar<T>>& blocks, const OuterSystem<T>& system) {
  if (system.parts == 2) {
    team.each(system.weak_row(count_unknowns(region, blocks.expansion).weak),
              [&](int entry) { system.entries[2 * entry + 1] = broadcast<T>(0); });
  }
  team.each(region.occupants.size, [&](int cable) {
    const CableUnknowns own = unknowns_of(region, blocks.expansion, cable);
    for (int place = 0; place < own.size(); ++place) {
      const Unknown row = own.at(place);
      for (int rank = own.bodies == 2 ? first_rank(row.kind) : row.rank; rank <= row.rank; ++rank) {
        const Complex<Scalar<T>> value =
            blocks.row_of(region.occupants[cable].cable, own, row)[rank];
        const int first = own.index(row.kind, row.rank);
        const int second = own.index(row.kind, rank);
        const bool weak = smaller(first, second) >= system.solved;
        const bool unheard = blocks.expansion.by_charges && rank > 0 &&
                             (first >= system.solved) != (second >= system.solved);
        if ((weak && first != second) || unheard) {
          continue;
        }
        T* entry = system.at(larger(first, second), weak ? system.solved : smaller(first, second));
        entry[0] = weak ? T(value.re) : entry[0] + T(value.re);
        if (system.parts == 2) {
          entry[1] = T(value.im);
        }
      }
    }
  });
}

// The two systems share their translations, as the magnetic one is of no higher order.
template <class Team, class T>
XT_FUNCTION void build_outer_systems(const Team& team, const Region& region, int image_order,
                                     const CableFields<Scalar<T>>& fields, const Body<T>* bodies,
                                     Complex<T>* memory, const OuterSystem<T>& electric,
                                     const OuterSystem<T>& magnetic) {
  for (Range like{0, 0}; like.end < region.occupants.size; like.begin = like.end) {
    const int bulk = region.occupants[like.begin].bulk;
    while (like.end < region.occupants.size && region.occupants[like.end].bulk == bulk) {
      ++like.end;
    }
    const Translations<T> tables = translations_in(region, image_order, bulk, memory);
    const int at_once = tables_at_once(region, tables);
    Round round{{like.begin, 0}, 0};
    for (int left = triangle(like.end) - triangle(like.begin); left > 0; left -= at_once) {
      round = {cables_at(round.start, round.count), smaller(left, at_once)};
      translate(team, region, bodies, round, tables);
      if (bulk == 0) {
        couple_cables(team, region, fields.electric, round, tables, electric);
        couple_cables(team, region, fields.magnetic, round, tables, magnetic);
      } else {
        couple_bulky(team, region, fields.electric, round, tables, electric);
        couple_bulky(team, region, fields.magnetic, round, tables, magnetic);
      }
    }
  }
  add_own_blocks(team, region, fields.electric, electric);
  add_own_blocks(team, region, fields.magnetic, magnetic);
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
