// H of eddy_currents.hpp: how the harmonics of the currents in one region's metal couple, in units
// of mu0 / 2 pi. A vector's lanes hold stations.
#pragma once

#include "kernels/field/eddy_fit.hpp"
#include "kernels/field/poses.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

// How a region numbers its currents: each body's cosines and sines in turn, those of its wall, and
// then the bodies' total currents.
struct EddyLayout {
  int of_bodies;
  int of_wall;
  int bodies;
  int coordinates;

  [[nodiscard]] XT_INLINE int harmonics() const { return of_bodies + of_wall; }
  [[nodiscard]] XT_INLINE int currents() const { return harmonics() + bodies; }
  // Of its system: the harmonics, which are eliminated; sources on the wall; the coordinates.
  [[nodiscard]] XT_INLINE int unknowns() const { return harmonics() + of_wall + coordinates; }
};

XT_INLINE int wire_harmonics(const Model& model) {
  return model.eddy.nodes > 1 ? model.eddy.wire_order : 0;
}

XT_INLINE int harmonics_before(const Model& model, int bodies, int wires) {
  return 2 * (wires * wire_harmonics(model) + (bodies - wires) * model.eddy.wall_order);
}

XT_INLINE EddyLayout eddy_layout(const Model& model, const RegionSpec& region) {
  return {harmonics_before(model, region.bodies.size(), region.wires),
          region.wall < 0 ? 0 : 2 * model.eddy.wall_order, region.bodies.size(),
          region.coordinates.size()};
}

// The metal of a body, without its coat.
template <class T>
XT_INLINE Body<T> load_metal(const BodySpec& spec, bool centred, const Sample& sample,
                             const Poses<Scalar<T>>& poses, int station) {
  Body<T> body = load_body<T>(spec, sample, poses, station);
  const double radius =
      spec.shield < 0 ? sample.cables[spec.cable].wire.radius
                      : sample.walls[spec.shield].radius + sample.walls[spec.shield].thickness;
  body.centre = centred ? complex_zero<T>() : body.centre;
  body.rho = from_real(body.present * broadcast<T>(radius));
  return body;
}

// Where one body's, or the wall's, currents stand in H.
struct Currents {
  int total;
  int first;
  int order;

  [[nodiscard]] XT_INLINE int at(int m, int sine) const {
    return m == 0 ? total : first + 2 * (m - 1) + sine;
  }
};

// Adds one coefficient of a translation to H; see `add_field` for the signs.
template <bool kImage, class T>
XT_INLINE void add_coefficient(const Currents& first, const Currents& second, int m, int k,
                               const Complex<T>& g, T* couplings) {
  const auto add = [&](int row, int column, const T& value) XT_INLINE_LAMBDA {
    if (first.first != second.first || first.total != second.total || row >= column) {
      couplings[packed(row, column)] += value;
    }
  };
  if (m > first.order || k > second.order) {
    return;
  }
  add(first.at(m, 0), second.at(k, 0), kImage ? -g.re : g.re);
  if (k > 0) {
    add(first.at(m, 0), second.at(k, 1), g.im);
  }
  if (m > 0) {
    add(first.at(m, 1), second.at(k, 0), kImage ? -g.im : g.im);
  }
  if (m > 0 && k > 0) {
    add(first.at(m, 1), second.at(k, 1), -g.re);
  }
}

XT_INLINE Currents currents_of(const Model& model, const Region& region, const EddyLayout& layout,
                               int body) {
  const BodySpec& spec = region.bodies[body];
  return {layout.harmonics() + body, harmonics_before(model, body, spec.wires_before),
          spec.shield < 0 ? wire_harmonics(model) : model.eddy.wall_order};
}

// Within a wall there are no images, as the wall's own harmonics stand for them.
template <bool kTube, class T, class Order>
XT_INLINE void couple_bodies(const Region& region, bool inner, const Body<T>* bodies, int i, int j,
                             const Currents& rows, const Currents& columns, Order order,
                             T* couplings) {
  using std::log;
  const Translation<T> image =
      inner ? Translation<T>{broadcast<T>(region.tube_radius * region.tube_radius)}
            : image_between(region, bodies[i], bodies[j]);
  const Complex<T> apart = apart_of(region, bodies[i], bodies[j]);
  const T near =
      i == j ? select(bodies[i].present > broadcast<T>(0), norm(bodies[i].rho), broadcast<T>(1))
             : norm(apart);
  const auto add_image = [&](int m, int k, const Complex<T>& g) XT_INLINE_LAMBDA {
    add_coefficient<true>(rows, columns, m, k, g, couplings);
  };
  if (order > 0 && i != j) {
    expand_binomial(direct(apart, bodies[i].rho, bodies[j].rho), order,
                    [&](int m, int k, const Complex<T>& g) XT_INLINE_LAMBDA {
                      add_coefficient<false>(rows, columns, m, k, g, couplings);
                    });
  }
  if (order > 0 && !inner && region.reference == LineSpec::Reference::plane) {
    expand_binomial(image, order, add_image);
  } else if (kTube && order > 0 && !inner && region.reference == LineSpec::Reference::tube) {
    expand_bilinear(image, order, add_image);
  }
  couplings[packed(rows.total, columns.total)] =
      broadcast<T>(0.5) * log(image.distance_squared / near);
}

inline constexpr int kMostPlainHarmonics = 2;

// The usual region has wires of few harmonics, and no tube or wall around them.
XT_INLINE bool has_plain_metal(const Model& model, int index) {
  const RegionSpec& spec = model.regions[index];
  return spec.wires == spec.bodies.size() && wire_harmonics(model) <= kMostPlainHarmonics &&
         region_of(model, index).reference != LineSpec::Reference::tube;
}

template <class Team, class T, class Order>
XT_APART void couple_wires(const Team team, const Region region, const Body<T>* bodies, Order order,
                           T* couplings) {
  const int totals = 2 * order * region.bodies.size;
  team.each_lower(region.bodies.size, [&](int i, int j) {
    couple_bodies<false>(region, false, bodies, i, j, {totals + i, 2 * order * i, order},
                         {totals + j, 2 * order * j, order}, order, couplings);
  });
}

template <class Team, class T>
XT_APART void couple_any_metal(const Team team, const Model& model, const Region region,
                               const EddyLayout layout, const Body<T>* bodies, T* couplings) {
  const bool inner = layout.of_wall > 0;
  team.each_lower(layout.bodies, [&](int i, int j) {
    const Currents first = currents_of(model, region, layout, i);
    const Currents second = currents_of(model, region, layout, j);
    couple_bodies<true>(region, inner, bodies, i, j, first, second,
                        larger(first.order, second.order), couplings);
  });
  // The wall's current at R Y gives -ln(1 - (w + rho X) conj(Y) / R) within it.
  team.each(inner ? layout.bodies : 0, [&](int body) {
    const T per_radius = broadcast<T>(1 / region.tube_radius);
    const Translation<T> to_wall{per_radius, complex_zero<T>(),
                                 (bodies[body].centre + bodies[body].offset) * per_radius,
                                 bodies[body].rho * per_radius};
    expand_bilinear(to_wall, model.eddy.wall_order, [&](int m, int k, const Complex<T>& g) {
      if (k > 0) {
        add_coefficient<true>(currents_of(model, region, layout, body),
                              {-1, layout.of_bodies, model.eddy.wall_order}, m, k, -g, couplings);
      }
    });
  });
}

template <class Team, class T>
XT_FUNCTION void couple_metal(const Team& team, const Model& model, const Sample& sample, int index,
                              const Body<T>* bodies, T* couplings) {
  const Region region = region_of(model, sample, index);
  const EddyLayout layout = eddy_layout(model, model.regions[index]);
  team.each(triangle(layout.currents()), [&](int entry) { couplings[entry] = broadcast<T>(0); });
  with_order<0, kMostPlainHarmonics, T>(
      has_plain_metal(model, index) ? wire_harmonics(model) : -1, [&](auto order) XT_INLINE_LAMBDA {
        if constexpr (std::is_same_v<decltype(order), int>) {
          couple_any_metal(team, model, region, layout, bodies, couplings);
        } else {
          couple_wires(team, region, bodies, order, couplings);
        }
      });
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
