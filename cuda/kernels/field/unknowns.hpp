// The unknowns of a region's field: every cable's strong modes, then all the charges, and
// last the weak modes. These answer the others, but not one another (outer_field.hpp).
//
// A cable's unknowns fall into classes that it does not couple by itself: cosine and sine, and for
// a bare pair each of these odd and then even between its wires. Rank 0 of a cosine class is a
// charge, and the ranks from 1 on are modes. A mode is one harmonic, unless the cable is a pair
// with fewer modes than harmonics (pair_modes.hpp).
#pragma once

#include "kernels/field/region.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

struct Unknown {
  int kind;  // its class
  int rank;
};

struct CableUnknowns {
  int bodies;
  int modes;
  int strong;
  int first_strong;
  int first_charge;
  int first_weak;
  bool combined;  // each mode is a combination of harmonics

  [[nodiscard]] XT_INLINE int classes() const { return 2 * bodies; }
  [[nodiscard]] XT_INLINE int size() const { return modes + bodies; }
  // Modes take the classes in turn, of which there are 2 or 4.
  [[nodiscard]] XT_INLINE int last_rank(int kind) const {
    return (modes + classes() - 1 - kind) >> bodies;
  }
  [[nodiscard]] XT_INLINE Unknown at(int place) const {
    return place < modes ? Unknown{place & (classes() - 1), 1 + (place >> bodies)}
                         : Unknown{2 * (place - modes), 0};
  }
  [[nodiscard]] XT_INLINE int mode_index(int place) const {
    return place < strong ? first_strong + place : first_weak + place - strong;
  }
  [[nodiscard]] XT_INLINE int index_at(int place) const {
    return place < modes ? mode_index(place) : first_charge + place - modes;
  }
  [[nodiscard]] XT_INLINE int index(int kind, int rank) const {
    return rank == 0 ? first_charge + kind / 2 : mode_index((rank - 1) * classes() + kind);
  }
};

XT_INLINE int first_rank(int kind) { return kind & 1; }

// Of a whole system, or of its first cables.
struct UnknownCounts {
  int strong;
  int charges;
  int weak;

  [[nodiscard]] XT_INLINE int solved() const { return strong + charges; }
  [[nodiscard]] XT_INLINE int all() const { return strong + charges + weak; }
};

// Each unit of bulk adds about half of the order.
XT_INLINE int order_of(int plain_order, int bulk) {
  return plain_order + bulk * ((plain_order + 1) / 2);
}

XT_INLINE UnknownCounts count_unknowns(const Expansion& expansion, int cables, int bodies,
                                       int bulk) {
  const int pairs = bodies - cables;
  const int wires = cables - pairs;
  const int more = order_of(expansion.order, bulk) - expansion.order;
  const int more_strong = smaller(more, bulk * ((expansion.wire_strong + 2) / 4));
  const int strong =
      pairs * expansion.pair_strong + wires * expansion.wire_strong + 2 * more_strong;
  return {strong, bodies,
          pairs * expansion.pair_modes + 2 * (wires * expansion.order + more) - strong};
}

XT_INLINE UnknownCounts count_unknowns(const Region& region, const Expansion& expansion) {
  return count_unknowns(expansion, region.occupants.size, region.bodies.size, region.bulk);
}

XT_INLINE int highest_order(const Region& region, int plain_order) {
  return order_of(plain_order, region.occupants[region.occupants.size - 1].bulk);
}

// Of any one cable without bulk.
XT_INLINE int most_unknowns(const Region& region, const Expansion& expansion) {
  return region.bodies.size > region.occupants.size ? expansion.pair_modes + 2
                                                    : 2 * expansion.order + 1;
}

XT_INLINE Expansion full_expansion(int order) { return {order, 4 * order, 4 * order, 2 * order}; }

// A pair's modes and the weak ones each miss about as much as the order itself does. A pair's field
// turns, and leaves a small remainder, so it needs more strong modes than a wire does.
XT_INLINE constexpr Expansion lean_expansion(int order, bool by_charges = false) {
  const int strong = order < 4 ? (order < 2 ? 2 : 4) : order < 6 ? 8 : order + 4 - order % 2;
  return {order, 2 * order + (order < 4 ? 2 : 4), strong, order < 4 ? 2 : order + order % 2,
          by_charges};
}

// Coats keep the metal so far apart that, in L, the dipoles hardly excite the next harmonic.
inline constexpr int kOrderByCharges = 2;

XT_INLINE CableUnknowns unknowns_of(const Region& region, const Expansion& expansion, int cable) {
  const Occupant& occupant = region.occupants[cable];
  const UnknownCounts own = count_unknowns(expansion, 1, occupant.bodies.size(), occupant.bulk);
  const UnknownCounts before =
      count_unknowns(expansion, cable, occupant.bodies.begin, occupant.bulk_before);
  const UnknownCounts all = count_unknowns(region, expansion);
  return {own.charges,
          own.strong + own.weak,
          own.strong,
          before.strong,
          all.strong + before.charges,
          all.solved() + before.weak,
          own.charges == 2 && expansion.pair_modes < 4 * expansion.order};
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
