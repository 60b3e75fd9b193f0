// The coefficients that couple the harmonics of two cables at one station, directly and by way of
// the images. A vector's lanes hold consecutive stations.
#pragma once

#include "kernels/field/harmonics.hpp"
#include "kernels/field/region.hpp"

namespace xtalk::kernels {

// A cylinder lies at centre + offset. The two stay apart, so that a pair's wires share the rounding
// of its centre. An absent cylinder has no rho, so it neither feels nor disturbs the others.
template <class T>
struct Body {
  Complex<T> centre;
  Complex<T> offset;
  Complex<T> rho;
  T present;  // 1 or 0
};

// Between two cables, the first not before the second. For each body of both, or after
// `split_by_parity` for each parity, it has the direct coefficients as [m][k], and then
// those of the image. The image's (0, 0) is minus the whole potential between the charges.
template <class T>
struct Translations {
  Complex<T>* entries;
  int order;
  int image_order;
  int sides;  // the most bodies that any cable has

  [[nodiscard]] XT_INLINE int direct_size() const { return order > 0 ? square(order + 1) : 0; }
  [[nodiscard]] XT_INLINE int side_size() const { return direct_size() + square(image_order + 1); }
  [[nodiscard]] XT_INLINE int size() const { return sides * sides * side_size(); }
  [[nodiscard]] XT_INLINE Complex<T>* direct(int first, int second) const {
    return entries + (first * sides + second) * side_size();
  }
  [[nodiscard]] XT_INLINE Complex<T>* image(int first, int second) const {
    return direct(first, second) + direct_size();
  }
  // The one that lies `count` tables further on.
  [[nodiscard]] XT_INLINE Translations after(int count) const {
    return {entries + count * size(), order, image_order, sides};
  }

 private:
  static XT_INLINE int square(int side) { return side * side; }
};

inline namespace XT_TARGET {

// The order of the images, unless they are so near that they need them all.
inline constexpr int kFarImageOrder = 2;

// A plane's images are mostly far away, so their harmonics fade faster than a neighbour's. They
// count as far if the first one left out is well below the first left out between close wires.
XT_FUNCTION int image_order(const Model& model, const Sample& sample, const Region& region) {
  const int order = region.order;
  double nearness = region.reference == LineSpec::Reference::tube ? 1 : 0;
  const bool plane = region.reference == LineSpec::Reference::plane;
  for (int index = 0; index < region.occupants.size && plane && order > kFarImageOrder; ++index) {
    int top = region.occupants[index].cable;
    const double coated = sample.cables[top].body.coated;
    while (model.cables[top].within >= 0) {
      top = model.cables[top].within;
    }
    const int bundle = model.cables[top].bundle;
    const CableState& cable = sample.cables[top];
    const double height =
        bundle >= 0 ? sample.bundles[bundle].centre.im - sample.bundles[bundle].radius + coated
        : top == region.occupants[index].cable ? cable.position.im - cable.half_spacing
                                               : cable.position.im - cable.outline + coated;
    nearness = larger(nearness, coated / (2 * larger(height, coated)));
  }
  double negligible = 0.05;
  for (int m = 0; m < order; ++m) {
    negligible *= 0.3;
  }
  return nearness * nearness * nearness > negligible ? order : smaller(order, kFarImageOrder);
}

template <class T>
XT_APART void tabulate_binomial(const Translation<T> translation, int order, Complex<T>* table) {
  with_order<2, kHighestFixedOrder, T>(order, [&](auto fixed) XT_INLINE_LAMBDA {
    expand_binomial(translation, fixed, [&](int m, int k, const Complex<T>& g) XT_INLINE_LAMBDA {
      table[m * (fixed + 1) + k] = g;
    });
  });
}

template <class T>
XT_INLINE Translation<T> image_between(const Region& region, const Body<T>& first,
                                       const Body<T>& second) {
  const Complex<T> at = first.centre + first.offset;
  const Complex<T> from = second.centre + second.offset;
  const Complex<T> none = complex_zero<T>();
  return region.reference == LineSpec::Reference::tube
             ? tube_image(broadcast<T>(region.tube_radius), at, first.rho, from, second.rho)
         : region.reference == LineSpec::Reference::plane
             ? plane_image(at, first.rho, from, second.rho)
             : Translation<T>{broadcast<T>(1), none, none, none};
}

// From the second to the first. An absent cable may lie anywhere, and is taken to be far away.
template <class T>
XT_INLINE Complex<T> apart_of(const Region& region, const Body<T>& first, const Body<T>& second) {
  const Complex<T> apart = (first.centre - second.centre) + (first.offset - second.offset);
  return region.partial_cables ? choose(first.present * second.present > broadcast<T>(0), apart,
                                        from_real(broadcast<T>(1)))
                               : apart;
}

// Within one cable only the images count: the rest is in its own block.
template <class T>
XT_FUNCTION void translate(const Region& region, const Body<T>& first, const Body<T>& second,
                           bool same_cable, const Translations<T>& table, int first_side,
                           int second_side) {
  using std::log;
  T distance_squared = broadcast<T>(1);
  if (!same_cable) {
    const Complex<T> apart = apart_of(region, first, second);
    distance_squared = norm(apart);
    if (table.order > 0) {
      Complex<T>* coefficients = table.direct(first_side, second_side);
      coefficients[0] = complex_zero<T>();
      tabulate_binomial(direct(apart, first.rho, second.rho), table.order, coefficients);
    }
  }
  const bool tube = region.reference == LineSpec::Reference::tube;
  const Translation<T> image = image_between(region, first, second);
  Complex<T>* coefficients = table.image(first_side, second_side);
  coefficients[0] = from_real(broadcast<T>(-0.5) * log(image.distance_squared / distance_squared));
  if (tube) {
    expand_bilinear(image, table.image_order, [&](int m, int k, const Complex<T>& g) {
      coefficients[m * (table.image_order + 1) + k] = g;
    });
  } else if (table.image_order > 0) {
    tabulate_binomial(image, table.image_order, coefficients);
  }
}

// Replaces a pair's two wires by their difference and their sum, for the entries in `range`.
template <class T>
XT_INLINE void split_by_parity(const Translations<T>& table, bool first_is_pair,
                               bool second_is_pair, const Range& range) {
  const int across = table.side_size();
  const int down = table.sides * across;
  const auto split = [](Complex<T>& p, Complex<T>& n) XT_INLINE_LAMBDA {
    const Complex<T> sum = p + n;
    p -= n;
    n = sum;
  };
  for (Complex<T>* at = table.entries + range.begin; at < table.entries + range.end; ++at) {
    if (first_is_pair && second_is_pair) {
      Complex<T> four[4] = {at[0], at[across], at[down], at[down + across]};
      split(four[0], four[1]);
      split(four[2], four[3]);
      split(four[0], four[2]);
      split(four[1], four[3]);
      at[0] = four[0];
      at[across] = four[1];
      at[down] = four[2];
      at[down + across] = four[3];
    } else {
      split(at[0], at[first_is_pair ? down : across]);
    }
  }
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
