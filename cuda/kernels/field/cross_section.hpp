// The per-unit-length matrices at each station, in the line's coordinates.
#pragma once

#include "kernels/field/outer_field.hpp"
#include "kernels/geometry/bundle.hpp"
#include "kernels/geometry/twist.hpp"

namespace xtalk::kernels {

// A record holds these packed matrices. The first two are in series, and the rest in shunt. The
// complex capacitance is C - j loss; the products correct the ladder's dispersion.
enum class Part { inductance, lcl, capacitance, clc, loss };
inline constexpr int kParts = 5;

template <class Real>
struct Records {
  Real* values;
  int stride;  // of a matrix

  XT_INLINE Real* operator()(int record, Part part = Part::inductance) const {
    return values + (static_cast<std::size_t>(record) * kParts + static_cast<int>(part)) * stride;
  }
};

// Each cable's centre and direction, as [cable][x, y, cos, sin][station]. An absent cable has no
// direction.
template <class Real>
struct Poses {
  Real* values;
  int stride;

  XT_INLINE Real* operator()(int cable, int component) const {
    return values + (static_cast<std::size_t>(cable) * 4 + component) * stride;
  }
};

// All that one realisation knows of its fields.
template <class Real>
struct Fields {
  CableFields<Real> cables;
  Poses<Real> poses;
  Records<Real> stations;
};

template <class T>
struct CrossSectionScratch {
  Body<T>* bodies;
  Complex<T>* translations;
  OuterSystem<T> electric;
  OuterSystem<T> magnetic;
  FieldScratch<T> field;
  Complex<T>* layers;     // packed, between bodies
  Complex<T>* elastance;  // packed, between coordinates
  Complex<T>* columns;
  T* inductance;  // squares from here on
  T* capacitance;
  T* product;
  T* result;
};

inline namespace XT_TARGET {

template <class Real>
XT_FUNCTION Records<Real> carve_records(const Model& model, int count, Arena& arena) {
  const int stride = padded(triangle(model.coordinates.size));
  return {arena.take<Real>(static_cast<std::size_t>(count) * kParts * stride), stride};
}

template <class Real>
XT_FUNCTION Fields<Real> carve_fields(const Model& model, Arena& arena) {
  const int stride = padded(model.stations);
  return {carve_cable_fields<Real>(model, arena),
          {arena.take<Real>(static_cast<std::size_t>(model.cables.size) * 4 * stride), stride},
          carve_records<Real>(model, model.stations, arena)};
}

template <class T>
XT_FUNCTION CrossSectionScratch<T> carve_cross_section(const Model& model, Arena& arena) {
  const std::size_t bodies = model.bodies.size;
  const UnknownCounts counts = count_unknowns(model, model.electric);
  const int parts = model.dielectric == Model::Dielectric::exact ? 2 : 1;
  const bool solves = model.dielectric == Model::Dielectric::first_order || counts.weak > 0;
  const std::size_t solutions = solves ? parts * bodies * counts.all() : 0;
  const std::size_t side = larger(model.coordinates.size, model.bodies.size);
  return {arena.take<Body<T>>(bodies),
          arena.take<Complex<T>>(translations_size<T>(model)),
          carve_outer_system<T>(counts, parts, arena),
          carve_outer_system<T>(count_unknowns(model, model.magnetic), 1, arena),
          {arena.take<T>(parts * (counts.solved() + kTileRows) * (kTileRows + 1)),
           arena.take<T>(solutions), arena.take<T>(solutions),
           arena.take<T>(solves ? parts * bodies * bodies : 0)},
          arena.take<Complex<T>>(model.fields == Model::Fields::layered ? triangle(bodies) : 0),
          arena.take<Complex<T>>(triangle(model.coordinates.size)),
          arena.take<Complex<T>>(2 * side),
          arena.take<T>(side * side),
          arena.take<T>(side * side),
          arena.take<T>(side * side),
          arena.take<T>(side * side)};
}

// Fills the last vector's spare lanes with the last station.
template <class Team, class Real>
XT_FUNCTION void pose_cables(const Team& team, const Model& model, const Sample& sample, int lanes,
                             const Poses<Real>& poses) {
  const int stations = sample.head->stations;
  team.each(groups_of(lanes, stations) * lanes, [&](int slot) {
    const int station = smaller(slot, stations - 1);
    const double z = sample.stations[station].z;
    const Span* span = sample.spans;
    while (span->stations.end <= station) {
      ++span;
    }
    for (int cable = 0; cable < model.cables.size; ++cable) {
      const Range bodies = model.cables[cable].bodies;
      const Phasor centre = cable_centre(model, sample, cable, z);
      const Phasor direction = !is_present(sample.cables[cable], *span) ? Phasor{0, 0}
                               : bodies.end - bodies.begin == 2
                                   ? unit_phasor(pair_angle(model, sample, cable, z))
                                   : Phasor{1, 0};
      poses(cable, 0)[slot] = static_cast<Real>(centre.re);
      poses(cable, 1)[slot] = static_cast<Real>(centre.im);
      poses(cable, 2)[slot] = static_cast<Real>(direction.re);
      poses(cable, 3)[slot] = static_cast<Real>(direction.im);
    }
  });
}

template <class T>
XT_INLINE Body<T> load_body(const Model& model, const Sample& sample, const Poses<Scalar<T>>& poses,
                            int body, int station) {
  const BodySpec& spec = model.bodies[body];
  const CableState& cable = sample.cables[spec.cable];
  const auto component = [&](int index) { return load<T>(poses(spec.cable, index) + station); };
  const Complex<T> direction{component(2), component(3)};
  return {{component(0), component(1)},
          direction * broadcast<T>(spec.side * cable.half_spacing),
          direction * broadcast<T>(spec.side < 0 ? -cable.body.coated : cable.body.coated),
          select(norm(direction) > broadcast<T>(0), broadcast<T>(1), broadcast<T>(0))};
}

// One entry of W^T M W, where two lists of terms are columns of W, and matrix(i, j) gives M.
template <class T, class Matrix>
XT_INLINE auto project(const Model& model, const Range& first, const Range& second,
                       const Matrix& matrix) {
  const auto term = [&](int a, int b) {
    return matrix(model.terms[a].index, model.terms[b].index) *
           broadcast<T>(model.terms[a].weight * model.terms[b].weight);
  };
  const auto row = [&](int a) {
    auto sum = term(a, second.begin);
    for (int b = second.begin + 1; b < second.end; ++b) {
      sum += term(a, b);
    }
    return sum;
  };
  auto sum = row(first.begin);
  for (int a = first.begin + 1; a < first.end; ++a) {
    sum += row(a);
  }
  return sum;
}

// Leaves 2 pi epsilon P in the charges' rows and columns of both systems, and a first-order loss in
// scratch.field.square.
template <class Team, class T>
XT_FUNCTION void solve_potentials(const Team& team, const Model& model, const Sample& sample,
                                  const CableFields<Scalar<T>>& cables,
                                  const CrossSectionScratch<T>& scratch) {
  build_outer_systems(team, model, sample, cables, scratch.bodies, scratch.translations,
                      scratch.electric, scratch.magnetic);
  solve_outer_system<T>(team, count_unknowns(model, model.magnetic), scratch.magnetic, false,
                        scratch.field);
  const UnknownCounts counts = count_unknowns(model, model.electric);
  const bool first_order = model.dielectric == Model::Dielectric::first_order;
  if (model.dielectric == Model::Dielectric::exact) {
    solve_outer_system<Complex<T>>(team, counts, scratch.electric, false, scratch.field);
  } else {
    solve_outer_system<T>(team, counts, scratch.electric, first_order, scratch.field);
  }
  if (first_order) {
    first_order_loss(team, model, cables.electric, scratch.field);
  }
  if (model.fields == Model::Fields::layered) {
    team.each_lower(model.bodies.size, [&](int i, int j) {
      scratch.layers[packed(i, j)] = layered_term(model, sample, cables.coat, scratch.bodies, i, j);
    });
  }
}

// 2 pi epsilon P between two coordinates outside the shields.
template <class T>
XT_INLINE Complex<T> outer_potential(const Model& model, const CrossSectionScratch<T>& scratch,
                                     const CoordinateSpec& first, const CoordinateSpec& second) {
  const int modes = scratch.electric.solved - model.bodies.size;
  Complex<T> potential = project<T>(model, first.charges, second.charges, [&](int i, int j) {
    const T* entry =
        scratch.electric.entries + packed(modes + i, modes + j) * scratch.electric.parts;
    return Complex<T>{entry[0],
                      model.dielectric == Model::Dielectric::exact ? entry[1]
                      : model.dielectric == Model::Dielectric::first_order
                          ? scratch.field.square[larger(i, j) * model.bodies.size + smaller(i, j)]
                          : broadcast<T>(0)};
  });
  if (model.fields == Model::Fields::layered) {
    potential += project<T>(model, first.bodies, second.bodies,
                            [&](int i, int j) { return scratch.layers[packed(i, j)]; });
  }
  return potential;
}

// Leaves L in scratch.inductance, and minus the complex C in scratch.elastance.
template <class Team, class T>
XT_FUNCTION void solve_geometry(const Team& team, const Model& model, const Sample& sample,
                                const Fields<Scalar<T>>& fields, int station,
                                const CrossSectionScratch<T>& scratch) {
  const int size = model.coordinates.size;
  team.each(model.bodies.size, [&](int body) {
    scratch.bodies[body] = load_body<T>(model, sample, fields.poses, body, station);
  });
  solve_potentials(team, model, sample, fields.cables, scratch);
  const int modes = scratch.magnetic.solved - model.bodies.size;
  const Complex<T> per_medium = broadcast<T>(inverse(*fields.cables.medium * (2 * kPi)));
  const auto present = [&](int row, int column) {
    const auto of = [&](int index) {
      return scratch.bodies[model.cables[model.coordinates[index].cable].bodies.begin].present;
    };
    return of(row) * of(column) > broadcast<T>(0);
  };
  team.each_lower(size, [&](int row, int column) {
    const CoordinateSpec& first = model.coordinates[row];
    const CoordinateSpec& second = model.coordinates[column];
    T inductance = broadcast<T>(0);
    Complex<T> elastance = complex_zero<T>();
    if (first.shield < 0 && second.shield < 0) {
      inductance = broadcast<T>(1 / (2 * kPi)) *
                   project<T>(model, first.charges, second.charges, [&](int i, int j) {
                     return scratch.magnetic.entries[packed(modes + i, modes + j)];
                   });
      elastance = per_medium * outer_potential(model, scratch, first, second);
    } else if (row == column) {
      inductance = broadcast<T>(fields.cables.inner[row].inductance);
      elastance = broadcast<T>(fields.cables.inner[row].elastance);
    }
    // An absent coordinate is cut loose for the inversion, and cleared after it.
    scratch.inductance[row * size + column] = scratch.inductance[column * size + row] =
        select(present(row, column), inductance, broadcast<T>(0));
    scratch.elastance[packed(row, column)] =
        choose(present(row, column), elastance, from_real(broadcast<T>(row == column ? 1 : 0)));
  });
  negated_inverse(team, scratch.elastance, size, scratch.columns);
  team.each(size, [&](int row) {
    Complex<T>& entry = scratch.elastance[packed(row, row)];
    entry = choose(present(row, row), entry, complex_zero<T>());
  });
}

// One entry of a given matrix, in the line's coordinates. Series and shunt ones transform apart.
XT_FUNCTION double given_entry(const Model& model, const Sample& sample, const Table<Value>& matrix,
                               bool shunt, int row, int column) {
  const auto terms = [&](int index) {
    return shunt ? model.coordinates[index].given_charge : model.coordinates[index].bodies;
  };
  return matrix.size == 0 ? 0
                          : project<double>(model, terms(row), terms(column), [&](int i, int j) {
                              return sample(matrix[packed(i, j)]);
                            });
}

// Solves the stations from `station` on, one a lane, and writes their records.
template <class Team, class T>
XT_FUNCTION void solve_cross_section(const Team& team, const Model& model, const Sample& sample,
                                     const Fields<Scalar<T>>& fields, int station,
                                     const CrossSectionScratch<T>& scratch) {
  const int size = model.coordinates.size;
  if (model.fields == Model::Fields::given) {
    team.each_lower(size, [&](int row, int column) {
      scratch.inductance[row * size + column] = scratch.inductance[column * size + row] =
          broadcast<T>(given_entry(model, sample, model.given_inductance, false, row, column) /
                       kMu0);
      scratch.elastance[packed(row, column)] = from_real(broadcast<T>(
          -given_entry(model, sample, model.given_capacitance, true, row, column) / kEpsilon0));
    });
  } else {
    solve_geometry(team, model, sample, fields, station, scratch);
  }
  const int lanes = smaller(kLanes<T>, sample.head->stations - station);
  const auto write = [&](Part part, const T* square) {
    for (int lane = 0; lane < lanes; ++lane) {
      const Scalar<T>* from = reinterpret_cast<const Scalar<T>*>(square) + lane;
      Scalar<T>* to = fields.stations(station + lane, part);
      team.each_lower(size, [&](int row, int column) {
        to[triangle(row) + column] = from[(row * size + column) * kLanes<T>];
      });
    }
  };
  team.each_lower(size, [&](int row, int column) {
    const Complex<T> negated = scratch.elastance[triangle(row) + column];
    scratch.capacitance[row * size + column] = scratch.capacitance[column * size + row] =
        -negated.re;
    scratch.result[row * size + column] = negated.im;
  });
  write(Part::inductance, scratch.inductance);
  write(Part::capacitance, scratch.capacitance);
  write(Part::loss, scratch.result);
  const auto write_product = [&](Part part, const T* outer, const T* inner) {
    const auto rows = [&](const T* square) { return Rows<T>{square, size, size}; };
    multiply_rows(team, rows(outer), rows(inner), size,
                  Product<T>{scratch.product, size, 1, false});
    multiply_rows(team, rows(scratch.product), rows(outer), size,
                  Product<T>{scratch.result, size, 1, true});
    write(part, scratch.result);
  };
  write_product(Part::lcl, scratch.inductance, scratch.capacitance);
  write_product(Part::clc, scratch.capacitance, scratch.inductance);
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
