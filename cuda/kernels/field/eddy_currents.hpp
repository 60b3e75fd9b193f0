// The inductances of a cross-section whose metal is not perfect, at the nodes of eddy_fit.hpp. All
// metal lies in one magnetic field. A vector's lanes hold stations.
//
// Each body carries harmonics x of its current, with (D + H) x = -(the flux of the coordinates'
// currents). H holds the translations of harmonics.hpp, and a wire has D = 1 / (m t). Regions are
// solved from the inside out. A wall adds harmonics that it reflects inward, with D = 1 / (m t)
// too. What is left of its region is the harmonics Q that each current within sends out, and the
// wall's D in the region around it. Matrices are in units of mu0 / 2 pi.
#pragma once

#include "kernels/field/eddy_fit.hpp"
#include "kernels/field/poses.hpp"
#include "kernels/field/records.hpp"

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

template <class T>
struct EddyScratch {
  Body<T>* bodies;
  T* couplings;  // H of each region in turn, packed
  T* fluxes;     // [coordinate][current]
  T* system;
  T* panel;
  T* sent;   // Q, as [coordinate][harmonic]
  T* walls;  // -D of each, packed
  T* gains;  // [node][packed]: L at the node, and in the end what it gains there
};

template <class T>
XT_FUNCTION EddyScratch<T> carve_eddy_scratch(const Model& model, T* gains, Arena& arena) {
  if (model.eddy.nodes == 0) {
    return {};
  }
  std::size_t couplings = 0;
  int currents = 0;
  int unknowns = 0;
  for (int index = 0; index < model.regions.size; ++index) {
    const EddyLayout layout = eddy_layout(model, model.regions[index]);
    couplings += triangle(layout.currents());
    currents = larger(currents, layout.currents());
    unknowns = larger(unknowns, layout.unknowns());
  }
  const std::size_t size = model.coordinates.size;
  const int wall = 2 * model.eddy.wall_order;
  return {arena.take<Body<T>>(model.bodies.size),
          arena.take<T>(couplings),
          arena.take<T>(size * currents),
          arena.take<T>(triangle(unknowns + kTileRows)),
          arena.take<T>(static_cast<std::size_t>(unknowns + kTileRows) * (kTileRows + 1)),
          arena.take<T>(size * wall),
          arena.take<T>(static_cast<std::size_t>(model.shields.size) * triangle(wall)),
          gains};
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

template <class Team, class T>
XT_APART void couple_metal(const Team& team, const Model& model, const Sample& sample, int index,
                           const Body<T>* bodies, T* couplings) {
  using std::log;
  const Region region = region_of(model, sample, index);
  const EddyLayout layout = eddy_layout(model, model.regions[index]);
  const bool inner = layout.of_wall > 0;
  const auto currents = [&](int body) {
    const BodySpec& spec = region.bodies[body];
    return Currents{layout.harmonics() + body, harmonics_before(model, body, spec.wires_before),
                    spec.shield < 0 ? wire_harmonics(model) : model.eddy.wall_order};
  };
  team.each(triangle(layout.currents()), [&](int entry) { couplings[entry] = broadcast<T>(0); });
  team.each_lower(layout.bodies, [&](int i, int j) {
    const Currents first = currents(i);
    const Currents second = currents(j);
    const int order = larger(first.order, second.order);
    T near = select(bodies[i].present > broadcast<T>(0), norm(bodies[i].rho), broadcast<T>(1));
    T far = broadcast<T>(region.tube_radius * region.tube_radius);
    const Translation<T> image =
        inner ? Translation<T>{far} : image_between(region, bodies[i], bodies[j]);
    const Complex<T> apart = apart_of(region, bodies[i], bodies[j]);
    near = i == j ? near : norm(apart);
    far = image.distance_squared;
    const auto expand = [&](const Currents& rows, const Currents& columns,
                            auto order) XT_INLINE_LAMBDA {
      const auto add_image = [&](int m, int k, const Complex<T>& g) XT_INLINE_LAMBDA {
        add_coefficient<true>(rows, columns, m, k, g, couplings);
      };
      if (i != j) {
        expand_binomial(direct(apart, bodies[i].rho, bodies[j].rho), order,
                        [&](int m, int k, const Complex<T>& g) XT_INLINE_LAMBDA {
                          add_coefficient<false>(rows, columns, m, k, g, couplings);
                        });
      }
      if (!inner && region.reference == LineSpec::Reference::plane) {
        expand_binomial(image, order, add_image);
      } else if (!inner && region.reference == LineSpec::Reference::tube) {
        expand_bilinear(image, order, add_image);
      }
    };
    if (kFixesOrders<T> && first.order == 1 && second.order == 1) {
      expand({first.total, first.first, 1}, {second.total, second.first, 1}, FixedOrder<1>{});
    } else if (order > 0) {
      expand(first, second, order);
    }
    couplings[packed(first.total, second.total)] = broadcast<T>(0.5) * log(far / near);
  });
  // The wall's current at R Y gives -ln(1 - (w + rho X) conj(Y) / R) within it.
  team.each(inner ? layout.bodies : 0, [&](int body) {
    const T per_radius = broadcast<T>(1 / region.tube_radius);
    const Translation<T> to_wall{per_radius, complex_zero<T>(),
                                 (bodies[body].centre + bodies[body].offset) * per_radius,
                                 bodies[body].rho * per_radius};
    expand_bilinear(to_wall, model.eddy.wall_order, [&](int m, int k, const Complex<T>& g) {
      if (k > 0) {
        add_coefficient<true>(currents(body), {-1, layout.of_bodies, model.eddy.wall_order}, m, k,
                              -g, couplings);
      }
    });
  });
}

// One region at one node.
template <class T>
struct EddyRegion {
  const Model& model;
  const EddyFit& fit;
  const EddyScratch<T>& scratch;
  int index;
  int node;
  const T* couplings;
  EddyLayout layout;

  [[nodiscard]] XT_INLINE int wall_size() const { return 2 * model.eddy.wall_order; }
  [[nodiscard]] XT_INLINE T* gains() const {
    return scratch.gains + node * triangle(model.coordinates.size);
  }

  // The body that holds a coordinate of some region further in, or -1.
  [[nodiscard]] XT_INLINE int holder(int coordinate) const {
    int body = -1;
    for (int inner = model.coordinates[coordinate].region; inner != index;
         inner = model.regions[inner].around) {
      body = model.regions[inner].body;
    }
    return body;
  }

  [[nodiscard]] XT_INLINE const BodySpec& body(int number) const {
    return model.bodies[model.regions[index].bodies.begin + number];
  }

  // Calls add(current, weight) for what a unit of this coordinate's current drives.
  template <class Add>
  XT_INLINE void each_drive(int coordinate, const Add& add) const {
    if (const int held = holder(coordinate); held >= 0) {
      const int first = harmonics_before(model, held, body(held).wires_before);
      for (int harmonic = 0; harmonic < wall_size(); ++harmonic) {
        add(first + harmonic, scratch.sent[coordinate * wall_size() + harmonic]);
      }
      return;
    }
    const Range terms = model.coordinates[coordinate].bodies;
    for (int term = terms.begin; term < terms.end; ++term) {
      add(layout.harmonics() + model.terms[term].index, broadcast<T>(model.terms[term].weight));
    }
  }

  // m t, for the metal's harmonic number 2 (m - 1) or the next.
  [[nodiscard]] XT_INLINE double reflection(int metal, int harmonic) const {
    constexpr double kFaintest = 1e-12;
    const int m = harmonic / 2 + 1;
    return m * larger(1 - answers_at(model, fit, node, metal)[m - 1].missing.re, kFaintest);
  }
};

// At direct current nothing answers, and only the rows that are kept are written.
template <class Team, class T>
XT_FUNCTION void write_eddy_system(const Team& team, const EddyRegion<T>& region, int solved) {
  const Model& model = region.model;
  const EddyLayout& layout = region.layout;
  const EddyScratch<T>& scratch = region.scratch;
  const RegionSpec& spec = model.regions[region.index];
  const int first = spec.coordinates.begin;
  const int currents = layout.currents();
  const T zero = broadcast<T>(0);
  team.each(layout.coordinates, [&](int row) {
    T* fluxes = scratch.fluxes + row * currents;
    for (int column = 0; column < currents; ++column) {
      fluxes[column] = zero;
    }
    region.each_drive(first + row, [&](int current, const T& weight) {
      const T factor = weight;
      const T* entry = region.couplings + triangle(current);
      for (int column = 0; column < current; ++column) {
        fluxes[column] += factor * *entry++;
      }
      for (int column = current; column < currents; entry += ++column) {
        fluxes[column] += factor * *entry;
      }
    });
    T* to = scratch.system + triangle(solved + layout.of_wall + row);
    for (int column = 0; column < solved + layout.of_wall; ++column) {
      to[column] = fluxes[column < solved ? column : layout.of_bodies + column - solved];
    }
    const int held = region.holder(first + row);
    for (int column = 0; column <= row; ++column) {
      T sum = held >= 0 && region.holder(first + column) == held
                  ? region.gains()[packed(first + row, first + column)]
                  : zero;
      region.each_drive(first + column,
                        [&](int current, const T& weight) { sum += weight * fluxes[current]; });
      to[solved + layout.of_wall + column] = sum;
    }
  });
  team.each(triangle(solved), [&](int entry) { scratch.system[entry] = region.couplings[entry]; });
  team.each(layout.of_wall, [&](int row) {
    for (int column = 0; column <= solved + row; ++column) {
      scratch.system[triangle(solved + row) + column] =
          column < smaller(solved, layout.of_bodies)
              ? region.couplings[packed(layout.of_bodies + row, column)]
              : zero;
    }
    if (solved > 0) {
      scratch.system[packed(layout.of_bodies + row, layout.of_bodies + row)] =
          broadcast<T>(1 / region.reflection(model.cables.size + spec.wall, row));
    }
  });
  team.each(solved > 0 ? layout.bodies : 0, [&](int number) {
    const BodySpec& body = region.body(number);
    const int top = harmonics_before(model, number, body.wires_before);
    for (int row = 0; row < 2 * model.eddy.wire_order && body.shield < 0; ++row) {
      scratch.system[packed(top + row, top + row)] +=
          broadcast<T>(1 / region.reflection(body.cable, row));
    }
    SoloTeam{}.each_lower(body.shield < 0 ? 0 : region.wall_size(), [&](int row, int column) {
      scratch.system[packed(top + row, top + column)] -=
          scratch.walls[body.shield * triangle(region.wall_size()) + packed(row, column)];
    });
  });
}

// With tau the wall's transmissions, and E and -S the solved system's entries of its sources:
// Q = m tau E, and 1 / D = m t + m tau S m tau.
template <class Team, class T>
XT_FUNCTION void pass_wall(const Team& team, const EddyRegion<T>& region, int solved) {
  const Model& model = region.model;
  const EddyScratch<T>& scratch = region.scratch;
  const RegionSpec& spec = model.regions[region.index];
  const int size = region.wall_size();
  const int metal = model.cables.size + spec.wall;
  const auto through = [&](int harmonic) {
    const int m = harmonic / 2 + 1;
    return m * region.fit.walls[region.node * model.shields.size + spec.wall].leak *
           answers_at(model, region.fit, region.node, metal)[m - 1].through.re;
  };
  team.each(region.layout.coordinates * size, [&](int task) {
    scratch.sent[spec.coordinates.begin * size + task] =
        scratch.system[packed(solved + size + task / size, solved + task % size)] *
        broadcast<T>(through(task % size));
  });
  if (solved > 0) {
    T* wall = scratch.walls + spec.wall * triangle(size);
    team.each_lower(size, [&](int row, int column) {
      wall[packed(row, column)] = broadcast<T>(row == column ? region.reflection(metal, row) : 0) -
                                  scratch.system[packed(solved + row, solved + column)] *
                                      broadcast<T>(through(row) * through(column));
    });
    negated_inverse(team, wall, size, scratch.panel);
  }
}

// Leaves L(s_k) - L_perfect in scratch.gains, in mu0, over the leaks of the walls between.
template <class Team, class T>
XT_APART void solve_eddy_currents(const Team& team, const Model& model, const Sample& sample,
                                  const EddyFit& fit, const Poses<Scalar<T>>& poses, int station,
                                  const T* perfect, const EddyScratch<T>& scratch) {
  const int size = model.coordinates.size;
  T* couplings = scratch.couplings;
  for (int index = 0; index < model.regions.size; ++index) {
    const RegionSpec& spec = model.regions[index];
    team.each(spec.bodies.size(), [&](int body) {
      scratch.bodies[body] =
          load_metal<T>(model.bodies[spec.bodies.begin + body], spec.rigid, sample, poses, station);
    });
    couple_metal(team, model, sample, index, scratch.bodies, couplings);
    couplings += triangle(eddy_layout(model, spec).currents());
  }
  for (int node = 0; node < model.eddy.nodes; ++node) {
    couplings = scratch.couplings;
    T* gains = scratch.gains + node * triangle(size);
    for (int index = 0; index < model.regions.size; ++index) {
      const RegionSpec& spec = model.regions[index];
      const EddyLayout layout = eddy_layout(model, spec);
      const EddyRegion<T> region{model, fit, scratch, index, node, couplings, layout};
      const int solved = node == 0 ? 0 : layout.harmonics();
      const int kept = solved + layout.of_wall;
      write_eddy_system(team, region, solved);
      eliminate(team, scratch.system, kept + layout.coordinates, solved, scratch.panel);
      team.each_lower(layout.coordinates, [&](int row, int column) {
        gains[triangle(spec.coordinates.begin + row) + spec.coordinates.begin + column] =
            scratch.system[triangle(kept + row) + kept + column];
      });
      if (spec.wall >= 0) {
        pass_wall(team, region, solved);
      }
      couplings += triangle(layout.currents());
    }
    team.each_lower(size, [&](int row, int column) {
      double leak = 2 * kPi;
      each_wall_between(
          model, model.coordinates[row].region, model.coordinates[column].region,
          [&](int wall) { leak *= fit.walls[node * model.shields.size + wall].leak; });
      T& gain = gains[triangle(row) + column];
      gain = gain * broadcast<T>(1 / leak) - perfect[row * size + column];
    });
  }
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
