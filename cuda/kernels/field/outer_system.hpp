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

  // These two are in entries, not parts. They are even, so that a GPU reads two entries at once.
  [[nodiscard]] XT_INLINE int weak_stride() const { return solved / 2 * 2 + 2; }
  [[nodiscard]] XT_INLINE int weak_row(int weak) const {
    return ((solved + kTileRows) * (solved + kTileRows + 1) + 2) / 4 * 2 + weak * weak_stride();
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

template <int kCount, class Work>
XT_INLINE void each_source(const Work& work) {
  work(0);
  if constexpr (kCount == 2) {
    work(1);
  }
}

// With g a direct coefficient and h the image's, a cosine raises the cosine Re(g - h) and the sine
// Im(g + h), and a sine raises Im(g - h) and -Re(g + h). That last sign is left to the caller.
// Two sources are a cosine and its sine.
template <bool kImage, bool kCombined, class T, int kCount, class Order>
XT_INLINE void add_field(const Complex<T>* table, int table_order,
                         const Scalar<T>* const (&modes)[2], const Unknown& source, Order order,
                         Harmonics<T> (&fields)[kCount]) {
  const int sine = kCount == 2 ? 0 : source.kind & 1;
  const T* const to_cosine = &table->re + sine;
  const T* const to_sine = &table->re + (1 - sine);
  const auto add = [&](int m, const T& first_weight, const T& second_weight) XT_INLINE_LAMBDA {
    each_term(order, [&](int k) XT_INLINE_LAMBDA {
      const int at = m * (table_order + 1) + k;
      const Complex<T> g = kCount == 2 ? table[at] : Complex<T>{to_cosine[2 * at], to_sine[2 * at]};
      each_source<kCount>([&](int n) XT_INLINE_LAMBDA {
        const T& weight = n == 0 ? first_weight : second_weight;
        const Complex<T> own = n == 0 ? g : Complex<T>{g.im, g.re};
        Harmonics<T>& field = fields[n];
        field.cosine[k] = kImage ? subtract_product(field.cosine[k], weight, own.re)
                                 : add_product(field.cosine[k], weight, own.re);
        field.sine[k] = k == 0 ? field.sine[k] : add_product(field.sine[k], weight, own.im);
      });
    });
  };
  if (source.rank == 0 || (!kCombined && source.rank <= order)) {
    add(source.rank, broadcast<T>(1), broadcast<T>(source.rank == 0 ? 0 : 1));
  }
  if constexpr (kCombined) {
    each_harmonic(order,
                  [&](int m) XT_INLINE_LAMBDA { add(m, T(modes[0][m - 1]), T(modes[1][m - 1])); });
  }
}

// Where the entries go between one unknown and those of another cable. A cosine and its sine are
// numbered one after the other.
template <class T>
struct SourceEntries {
  T* beside;   // in the unknown's own row, for the strong modes
  T* below;    // in the row of the first weak one
  int strong;  // how many of each are written
  int weak;
};

// Within a cable, the entries above the diagonal are left to their own rows.
template <class T>
XT_INLINE SourceEntries<T> entries_of(const CablePair& cables, int place, bool apart,
                                      bool by_charges, const OuterSystem<T>& system) {
  const CableUnknowns& columns = cables.columns;
  const int row = cables.rows.index_at(place);
  const bool strong = place < cables.rows.strong;
  const bool weak = !strong && place < cables.rows.modes;
  const int start = weak ? system.weak_row(row - system.solved) : triangle(row);
  const int beside =
      apart ? columns.strong : smaller(columns.strong, row + 1 - columns.first_strong);
  return {
      system.entries + system.parts * (start + columns.first_strong),
      system.entries + system.parts * (system.weak_row(columns.first_weak - system.solved) + row),
      weak && by_charges ? 0 : beside,
      apart && !weak && !(strong && by_charges) ? columns.modes - columns.strong : 0};
}

// Writes the entries between one unknown of the first cable and all of the second. The template's
// flags say whose modes are combined. With a count of 2 the unknown is a cosine, and if it is a
// mode its sine is written too, from the same loads.
template <bool kRows, bool kColumns, int kCount = 1, class T, class Order>
XT_INLINE void couple_unknown(const CableBlocks<Scalar<T>>& blocks, const CablePair& cables,
                              const Translations<T>& table, int place, bool apart, Order order,
                              const OuterSystem<T>& system) {
  using Real = Scalar<T>;
  const CableUnknowns& columns = cables.columns;
  const Unknown source = cables.rows.at(place);
  const Real* const modes[2] = {blocks.mode(cables.first, source.kind, source.rank),
                                blocks.mode(cables.first, source.kind + kCount - 1, source.rank)};
  const int row = cables.rows.index_at(place);
  const int across = system.parts;
  const int down = system.parts * system.weak_stride();
  const auto each_written = [&](const auto& work) XT_INLINE_LAMBDA {
    each_source<kCount>([&](int n) XT_INLINE_LAMBDA {
      if (n == 0 || source.rank > 0) {
        work(n);
      }
    });
  };
  SourceEntries<T> entries[kCount];
  each_source<kCount>([&](int n) XT_INLINE_LAMBDA {
    entries[n] = entries_of(cables, place + (source.rank > 0 ? n : 0), apart,
                            blocks.expansion.by_charges, system);
  });
  const int bodies = kColumns ? 2 : columns.bodies;
  for (int side = 0; side < bodies; ++side) {
    Harmonics<T> fields[kCount];
    each_source<kCount>([&](int n) XT_INLINE_LAMBDA {
      each_term(order, [&](int k) XT_INLINE_LAMBDA {
        fields[n].cosine[k] = fields[n].sine[k] = broadcast<T>(0);
      });
    });
    if (order > 0 && apart) {
      add_field<false, kRows>(table.direct(source.kind / 2, side), table.order, modes, source,
                              order, fields);
    }
    const Complex<T>* image = table.image(source.kind / 2, side);
    if (order <= kFarImageOrder || table.image_order > kFarImageOrder) {
      add_field<true, kRows>(image, table.image_order, modes, source, order, fields);
    } else {
      add_field<true, kRows>(image, kFarImageOrder, modes, source, FixedOrder<kFarImageOrder>{},
                             fields);
    }
    // The fields along one unknown of the second cable.
    const auto find = [&](int sine, int rank, T(&values)[kCount]) XT_INLINE_LAMBDA {
      const auto harmonic = [&](int n, int k) XT_INLINE_LAMBDA {
        return sine == 0 ? fields[n].cosine[k] : fields[n].sine[k];
      };
      each_source<kCount>([&](int n) XT_INLINE_LAMBDA {
        values[n] = kColumns && rank > 0 ? broadcast<T>(0) : harmonic(n, rank);
      });
      if constexpr (kColumns) {
        const Real* weights = blocks.mode(cables.second, 2 * side + sine, rank);
        each_harmonic(order, [&](int k) XT_INLINE_LAMBDA {
          const T weight(weights[k - 1]);
          each_source<kCount>([&](int n)
                                  XT_INLINE_LAMBDA { values[n] += harmonic(n, k) * weight; });
        });
      }
    };
    T cosines[kCount];
    T sines[kCount];
    if (const int charge = columns.first_charge + side; apart || charge <= row) {
      find(0, 0, cosines);
      each_written([&](int n) XT_INLINE_LAMBDA {
        *(place < cables.rows.strong
              ? system.entries + across * (triangle(charge) + row + n)
              : entries[n].beside + across * (charge - columns.first_strong)) = cosines[n];
      });
    }
    each_harmonic(order, [&](int rank) XT_INLINE_LAMBDA {
      const int column = 2 * ((rank - 1) * bodies + side);
      const bool beside = column < columns.strong;
      if (column < (beside ? entries[kCount - 1].strong : columns.strong + entries[0].weak)) {
        find(0, rank, cosines);
        find(1, rank, sines);
        each_written([&](int n) XT_INLINE_LAMBDA {
          T* entry = beside ? entries[n].beside + column * across
                            : entries[n].below + (column - columns.strong) * down;
          if (!beside) {  // for a later cable
            prefetch(entry + 3 * entries[n].weak * down);
            prefetch(entry + (3 * entries[n].weak + 1) * down);
          }
          entry[0] = cosines[n];
          if (!beside || column + 1 < entries[n].strong) {
            entry[beside ? across : down] =
                broadcast<T>((kCount == 2 ? n : source.kind % 2) == 1 ? -1 : 1) * sines[n];
          }
        });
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
  const Translations<T> tables = translations_in(region, image_order, memory);
  const int at_once = tables_at_once(region, tables);
  Round round{{0, 0}, 0};
  for (int left = triangle(region.occupants.size); left > 0; left -= at_once) {
    round = {cables_at(round.start, round.count), smaller(left, at_once)};
    translate(team, region, bodies, round, tables);
    couple_cables(team, region, fields.electric, round, tables, electric);
    couple_cables(team, region, fields.magnetic, round, tables, magnetic);
  }
  add_own_blocks(team, region, fields.electric, electric);
  add_own_blocks(team, region, fields.magnetic, magnetic);
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
