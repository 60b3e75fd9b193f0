// The entries of an outer system between the unknowns of two cables, from their translations.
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
  if (source.rank == 0 || (!kCombined && source.rank <= table_order)) {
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

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
