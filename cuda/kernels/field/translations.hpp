// The coefficients that couple the harmonics of two cables at one station, directly and by way of
// the images. A vector's lanes hold consecutive stations.
#pragma once

#include "kernels/base/team.hpp"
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

// The cables whose entry has this number in a packed triangle.
XT_INLINE Range cables_at(Range start, int further) {
  Range cables{start.begin, start.end + further};
  for (; cables.end > cables.begin; ++cables.begin) {
    cables.end -= cables.begin + 1;
  }
  return cables;
}

// The pairs of cables whose tables are held at once: so many, from `start` on.
struct Round {
  Range start;
  int count;
};

// Calls work(first, second, apart, its direct coefficients) for the bodies of each pair of cables.
// Within one cable, which is not `apart`, only the images count: the rest is in its own block.
template <class Team, class T, class Work>
XT_INLINE void each_two_bodies(const Team& team, const Region& region, const Body<T>* bodies,
                               const Round& round, const Translations<T>& tables,
                               const Work& work) {
  team.each_of(round.count, tables.sides * tables.sides, [&](int number) {
    return [&, number, at = cables_at(round.start, number)](int sides) XT_INLINE_LAMBDA {
      const Range first = region.occupants[at.begin].bodies;
      const Range second = region.occupants[at.end].bodies;
      if (sides / 2 < first.size() && sides % 2 < second.size()) {
        work(bodies[first.begin + sides / 2], bodies[second.begin + sides % 2], at.begin != at.end,
             tables.after(number).direct(sides / 2, sides % 2));
      }
    };
  });
}

template <class T>
XT_INLINE auto tabulator(Complex<T>* table, int order) {
  return [=](int m, int k, const Complex<T>& g)
             XT_INLINE_LAMBDA { table[m * (order + 1) + k] = g; };
}

template <class Team, class T, class Order>
XT_APART void tabulate_direct(const Team team, const Region region, const Body<T>* bodies,
                              const Round round, const Translations<T> tables, Order order) {
  each_two_bodies(team, region, bodies, round, tables,
                  [&](const Body<T>& first, const Body<T>& second, bool apart, Complex<T>* table)
                      XT_INLINE_LAMBDA {
                        if (apart) {
                          table[0] = complex_zero<T>();
                          expand_binomial(
                              direct(apart_of(region, first, second), first.rho, second.rho), order,
                              tabulator(table, order));
                        }
                      });
}

// expand(the translation, its table) writes the image's coefficients.
template <class Team, class T, class Expand>
XT_INLINE void tabulate_by(const Team& team, const Region& region, const Body<T>* bodies,
                           const Round& round, const Translations<T>& tables,
                           const Expand& expand) {
  using std::log;
  each_two_bodies(team, region, bodies, round, tables,
                  [&](const Body<T>& first, const Body<T>& second, bool apart,
                      Complex<T>* table) XT_INLINE_LAMBDA {
                    const Translation<T> image = image_between(region, first, second);
                    const T near = apart ? norm(apart_of(region, first, second)) : broadcast<T>(1);
                    table += tables.direct_size();
                    table[0] = from_real(broadcast<T>(-0.5) * log(image.distance_squared / near));
                    expand(image, table);
                  });
}

template <class Team, class T, class Order>
XT_APART void tabulate_images(const Team team, const Region region, const Body<T>* bodies,
                              const Round round, const Translations<T> tables, Order order) {
  tabulate_by(team, region, bodies, round, tables,
              [&](const Translation<T>& image, Complex<T>* table)
                  XT_INLINE_LAMBDA { expand_binomial(image, order, tabulator(table, order)); });
}

template <class Team, class T>
XT_APART void tabulate_in_tube(const Team team, const Region region, const Body<T>* bodies,
                               const Round round, const Translations<T> tables) {
  tabulate_by(team, region, bodies, round, tables,
              [&](const Translation<T>& image, Complex<T>* table) XT_INLINE_LAMBDA {
                expand_bilinear(image, tables.image_order, tabulator(table, tables.image_order));
              });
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

template <class Team, class T>
XT_INLINE void translate(const Team& team, const Region& region, const Body<T>* bodies,
                         const Round& round, const Translations<T>& tables) {
  constexpr int kRun = kLanes < T >> 1 ? 1 << 20 : 8;  // entries that one thread splits
  if (tables.order > 0) {
    with_order<2, kHighestFixedOrder, T>(tables.order, [&](auto order) XT_INLINE_LAMBDA {
      tabulate_direct(team, region, bodies, round, tables, order);
    });
  }
  if (region.reference == LineSpec::Reference::tube) {
    tabulate_in_tube(team, region, bodies, round, tables);
  } else {
    with_order<2, kHighestFixedOrder, T>(tables.image_order, [&](auto order) XT_INLINE_LAMBDA {
      tabulate_images(team, region, bodies, round, tables, order);
    });
  }
  if (tables.sides < 2) {
    return;
  }
  team.each_of(round.count, groups_of(kRun, tables.side_size()), [&](int number) {
    return [&, number, at = cables_at(round.start, number)](int run) {
      const auto is_pair = [&](int cable) { return region.occupants[cable].bodies.size() == 2; };
      if (is_pair(at.begin) || is_pair(at.end)) {
        split_by_parity(tables.after(number), is_pair(at.begin), is_pair(at.end),
                        {larger(run * kRun, at.begin == at.end ? tables.direct_size() : 0),
                         smaller((run + 1) * kRun, tables.side_size())});
      }
    };
  });
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
