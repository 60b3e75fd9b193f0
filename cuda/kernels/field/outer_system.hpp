// Builds the systems of the field between the cables at one station, electric and magnetic.
#pragma once

#include "kernels/field/cable_fields.hpp"
#include "kernels/field/translations.hpp"

namespace xtalk::kernels {

// A packed symmetric matrix over the strong modes and the charges. A row for each weak mode
// follows, with its entries in those columns and then its diagonal. Entries have two `parts`, real
// and imaginary, where the dielectric's loss is solved exactly.
template <class T>
struct OuterSystem {
  T* entries;
  int parts;
  int solved;  // the matrix's size

  // In entries, not parts.
  [[nodiscard]] XT_INLINE int weak_row(int weak) const {
    return (solved + kTileRows) * (solved + kTileRows + 1) / 2 + weak * (solved + 1);
  }
  [[nodiscard]] XT_INLINE T* at(int row, int column) const {
    return entries +
           parts * ((row < solved ? row * (row + 1) / 2 : weak_row(row - solved)) + column);
  }
};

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

template <class T>
XT_INLINE Translations<T> translations_in(const Region& region, int image_order,
                                          Complex<T>* memory) {
  return {memory, region.order, image_order, region.bodies.size > region.occupants.size ? 2 : 1};
}

// Room for the tables, whichever order the images take.
template <class T>
XT_INLINE int translations_size(const Region& region) {
  const auto size = [&](int image_order) {
    const Translations<T> table = translations_in<T>(region, image_order, nullptr);
    return tables_at_once(region, table) * table.size();
  };
  return larger(size(region.order), size(smaller(region.order, kFarImageOrder)));
}

// Two cables, the first not before the second, as one system numbers them.
struct CablePair {
  int first;
  int second;
  CableUnknowns rows;
  CableUnknowns columns;
};

template <class Order, class Work>
XT_INLINE void each_term(Order order, const Work& work) {
  work(0);
  each_harmonic(order, work);
}

// The field of one unknown, as cosine and sine harmonics about another cable's bodies.
template <class T>
struct Harmonics {
  T cosine[kMaxOrder + 1];
  T sine[kMaxOrder + 1];
};

// With g a direct coefficient and h the image's, a cosine raises the cosine Re(g - h) and the sine
// Im(g + h), and a sine raises Im(g - h) and -Re(g + h). That last sign is left to the caller.
template <bool kImage, bool kCombined, class T, class Order>
XT_INLINE void add_field(const Complex<T>* table, int table_order, const Scalar<T>* mode,
                         const Unknown& source, Order order, Harmonics<T>& field) {
  const int sine = source.kind & 1;
  const T* const to_cosine = &table->re + sine;
  const T* const to_sine = &table->re + (1 - sine);
  const auto add = [&](int m, const T& weight) XT_INLINE_LAMBDA {
    each_term(order, [&](int k) XT_INLINE_LAMBDA {
      const int at = 2 * (m * (table_order + 1) + k);
      field.cosine[k] = kImage ? subtract_product(field.cosine[k], weight, to_cosine[at])
                               : add_product(field.cosine[k], weight, to_cosine[at]);
      field.sine[k] = k == 0 ? field.sine[k] : add_product(field.sine[k], weight, to_sine[at]);
    });
  };
  if (source.rank == 0 || (!kCombined && source.rank <= order)) {
    add(source.rank, broadcast<T>(1));
  }
  if constexpr (kCombined) {
    each_harmonic(order, [&](int m) XT_INLINE_LAMBDA { add(m, T(mode[m])); });
  }
}

// Where the entries go between one unknown and the modes of another cable. A cosine and its sine
// are numbered one after the other.
template <class T>
struct ModeEntries {
  T* beside;  // in the unknown's own row, for the strong modes
  T* below;   // in the row of the first weak one
  int across;
  int down;
  int strong;  // how many of each are written
  int weak;
};

// Writes the entries between one unknown of the first cable and all of the second. The template's
// flags say whose modes are combined.
template <bool kRows, bool kColumns, class T, class Order>
XT_INLINE void couple_unknown(const CableBlocks<Scalar<T>>& blocks, const CablePair& cables,
                              const Translations<T>& table, int place, bool apart, Order order,
                              const OuterSystem<T>& system) {
  using Real = Scalar<T>;
  const CableUnknowns& columns = cables.columns;
  const Unknown source = cables.rows.at(place);
  const Real* mode = blocks.mode(cables.first, source.kind, source.rank);
  const int row = cables.rows.index_at(place);
  const T sine_sign = broadcast<T>(source.kind % 2 == 1 ? -1 : 1);
  const bool weak = place >= cables.rows.strong && place < cables.rows.modes;
  const bool strong = place < cables.rows.strong;
  T* const own_row =
      system.entries + system.parts * (weak ? system.weak_row(row - system.solved) : triangle(row));
  // Within a cable, the entries above the diagonal are left to their own rows.
  const bool by_charges = blocks.expansion.by_charges;
  const ModeEntries<T> entries{
      own_row + system.parts * columns.first_strong,
      system.entries + system.parts * (system.weak_row(columns.first_weak - system.solved) + row),
      system.parts,
      system.parts * (system.solved + 1),
      weak && by_charges ? 0
      : apart            ? columns.strong
                         : smaller(columns.strong, row + 1 - columns.first_strong),
      apart && !weak && !(strong && by_charges) ? columns.modes - columns.strong : 0};
  const int bodies = kColumns ? 2 : columns.bodies;
  for (int side = 0; side < bodies; ++side) {
    Harmonics<T> field;
    each_term(order,
              [&](int k) XT_INLINE_LAMBDA { field.cosine[k] = field.sine[k] = broadcast<T>(0); });
    if (order > 0 && apart) {
      add_field<false, kRows>(table.direct(source.kind / 2, side), table.order, mode, source, order,
                              field);
    }
    const Complex<T>* image = table.image(source.kind / 2, side);
    if (order <= kFarImageOrder || table.image_order > kFarImageOrder) {
      add_field<true, kRows>(image, table.image_order, mode, source, order, field);
    } else {
      add_field<true, kRows>(image, kFarImageOrder, mode, source, FixedOrder<kFarImageOrder>{},
                             field);
    }
    const auto along = [&](const T* harmonics, const Real* weights, T sum) XT_INLINE_LAMBDA {
      each_harmonic(order, [&](int k) XT_INLINE_LAMBDA { sum += harmonics[k] * T(weights[k]); });
      return sum;
    };
    const Real* cosines = blocks.mode(cables.second, 2 * side, 0);
    const Real* sines = blocks.mode(cables.second, 2 * side + 1, 0);
    const int charge = columns.first_charge + side;
    if (apart || charge <= row) {
      *(strong ? system.entries + system.parts * (triangle(charge) + row)
               : own_row + system.parts * charge) =
          kColumns ? along(field.cosine, cosines, field.cosine[0]) : field.cosine[0];
    }
    const auto write = [&](int rank, T* entry, int onward, bool both) XT_INLINE_LAMBDA {
      const int at = rank * (order + 1);
      const T zero = broadcast<T>(0);
      entry[0] = kColumns ? along(field.cosine, cosines + at, zero) : field.cosine[rank];
      if (both) {
        entry[onward] =
            sine_sign * (kColumns ? along(field.sine, sines + at, zero) : field.sine[rank]);
      }
    };
    each_harmonic(order, [&](int rank) XT_INLINE_LAMBDA {
      const int column = 2 * ((rank - 1) * bodies + side);
      if (column < entries.strong) {
        write(rank, entries.beside + column * entries.across, entries.across,
              column + 1 < entries.strong);
      } else if (column >= columns.strong && column - columns.strong < entries.weak) {
        T* entry = entries.below + (column - columns.strong) * entries.down;
        prefetch(entry + 3 * entries.weak * entries.down);  // a later cable's
        prefetch(entry + (3 * entries.weak + 1) * entries.down);
        write(rank, entry, entries.down, true);
      }
    });
  }
}

// Calls work(rows, columns) with whether each cable's modes are combined, as constants.
template <class Work>
XT_INLINE void with_combinations(const CablePair& cables, const Work& work) {
  const auto with_rows = [&](auto rows) XT_INLINE_LAMBDA {
    cables.columns.combined ? work(rows, std::true_type{}) : work(rows, std::false_type{});
  };
  cables.rows.combined ? with_rows(std::true_type{}) : with_rows(std::false_type{});
}

// The cables whose entry has this number in a packed triangle.
XT_INLINE Range cables_at(Range start, int further) {
  Range cables{start.begin, start.end + further};
  for (; cables.end > cables.begin; ++cables.begin) {
    cables.end -= cables.begin + 1;
  }
  return cables;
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

// The same between two like cables of a lean expansion, with every size known to the compiler: the
// work is otherwise mostly that of finding the entries.
template <bool kPairs, bool kByCharges, class T, int kOrder>
XT_APART void couple_lean(CableBlocks<Scalar<T>> blocks, CablePair cables, Translations<T> table,
                          FixedOrder<kOrder> order, OuterSystem<T> system) {
  constexpr Expansion kLean = lean_expansion(kOrder, kByCharges);
  system.parts = 1;
  blocks.expansion = kLean;
  table.image_order = kFarImageOrder;
  table.sides = kPairs ? 2 : table.sides;
  for (CableUnknowns* own : {&cables.rows, &cables.columns}) {
    own->bodies = kPairs ? 2 : 1;
    own->modes = kPairs ? kLean.pair_modes : 2 * kOrder;
    own->strong = kPairs ? kLean.pair_strong : kLean.wire_strong;
  }
  const auto couple = [&](int place, bool apart) XT_INLINE_LAMBDA {
    couple_unknown<kPairs && kOrder != 1, kPairs && kOrder != 1>(blocks, cables, table, place,
                                                                 apart, order, system);
  };
  if (cables.first == cables.second) {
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

// Fills a system between `count` pairs of cables, from their tables. A device may overload this for
// its own team.
template <class Team, class T>
XT_APART void couple_cables(const Team& team, const Region& region,
                            const CableBlocks<Scalar<T>>& blocks, Range start, int count,
                            const Translations<T>& tables, const OuterSystem<T>& system) {
  team.each(count, [&](int number) {
    const CablePair cables = pair_at(region, blocks.expansion, cables_at(start, number));
    with_order<0, kHighestFixedOrder, T>(blocks.expansion.order, [&](auto order) XT_INLINE_LAMBDA {
      if constexpr (!std::is_same_v<decltype(order), int>) {
        if constexpr (order > 0 && order <= kHighestLeanOrder) {
          const bool by_charges = order == kOrderByCharges && blocks.expansion.by_charges;
          const auto lean = [&](auto flag) XT_INLINE_LAMBDA {
            (cables.rows.bodies == 2 ? couple_lean<true, flag, T, order>
                                     : couple_lean<false, flag, T, order>)(blocks, cables,
                                                                           tables.after(number),
                                                                           order, system);
          };
          if (blocks.expansion == lean_expansion(order, by_charges) && system.parts == 1 &&
              tables.image_order == kFarImageOrder && cables.rows.bodies == cables.columns.bodies) {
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
            blocks.own(region.occupants[cable].cable, row.kind, row.rank)[rank];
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
  constexpr int kRun = kLanes < T >> 1 ? 1 << 20 : 8;  // entries that one thread splits
  const Translations<T> tables = translations_in(region, image_order, memory);
  const int at_once = tables_at_once(region, tables);
  Range start{0, 0};
  for (int left = triangle(region.occupants.size); left > 0; left -= at_once) {
    const int count = smaller(left, at_once);
    team.each_of(count, tables.sides * tables.sides, [&](int number) {
      return [&, number, at = cables_at(start, number)](int sides) {
        const Range first = region.occupants[at.begin].bodies;
        const Range second = region.occupants[at.end].bodies;
        if (first.begin + sides / 2 < first.end && second.begin + sides % 2 < second.end) {
          translate(region, bodies[first.begin + sides / 2], bodies[second.begin + sides % 2],
                    at.begin == at.end, tables.after(number), sides / 2, sides % 2);
        }
      };
    });
    if (tables.sides == 2) {
      team.each_of(count, groups_of(kRun, tables.side_size()), [&](int number) {
        return [&, number, at = cables_at(start, number)](int run) {
          const auto is_pair = [&](int cable) {
            return region.occupants[cable].bodies.end - region.occupants[cable].bodies.begin == 2;
          };
          if (is_pair(at.begin) || is_pair(at.end)) {
            split_by_parity(tables.after(number), is_pair(at.begin), is_pair(at.end),
                            {larger(run * kRun, at.begin == at.end ? tables.direct_size() : 0),
                             smaller((run + 1) * kRun, tables.side_size())});
          }
        };
      });
    }
    couple_cables(team, region, fields.electric, start, count, tables, electric);
    couple_cables(team, region, fields.magnetic, start, count, tables, magnetic);
    start = cables_at(start, count);
  }
  add_own_blocks(team, region, fields.electric, electric);
  add_own_blocks(team, region, fields.magnetic, magnetic);
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
