// The part of the field problem that a cable carries with it, solved once for a realisation: its
// own block of the outer system, and the inside of its shields.
//
// The system's rows give a conductor's potential, times 2 pi epsilon, and zero for each mode.
#pragma once

#include "kernels/field/harmonics.hpp"
#include "kernels/field/pair_modes.hpp"
#include "kernels/field/unknowns.hpp"
#include "kernels/geometry/dimensions.hpp"

namespace xtalk::kernels {

// Each cable's own block of a system, as [class][rank][rank], and its modes, if they are combined,
// as [class][rank][harmonic - 1]. A single body's block is diagonal and the same in both classes,
// so it keeps only [rank], which leaves room for its bulk.
template <class Real>
struct CableBlocks {
  Complex<Real>* entries;
  Real* modes;
  Expansion expansion;

  [[nodiscard]] XT_INLINE int row(int cable, int kind, int rank) const {
    return ((cable * 4 + kind) * (expansion.order + 1) + rank) * (expansion.order + 1);
  }
  [[nodiscard]] XT_INLINE Complex<Real>* own(int cable, int kind, int rank) const {
    return entries + row(cable, kind, rank);
  }
  // By rank. Of a single body's, only the entry on the diagonal may be read.
  [[nodiscard]] XT_INLINE const Complex<Real>* row_of(int cable, const CableUnknowns& unknowns,
                                                      const Unknown& unknown) const {
    return unknowns.bodies == 1 ? own(cable, 0, 0) : own(cable, unknown.kind, unknown.rank);
  }
  // Padded, so that a GPU reads four harmonics at once.
  [[nodiscard]] XT_INLINE int mode_size() const { return (expansion.order + 3) / 4 * 4; }
  [[nodiscard]] XT_INLINE Real* mode(int cable, int kind, int rank) const {
    Real* harmonics = modes + ((cable * 4 + kind) * (expansion.order + 1) + rank) * mode_size();
    return static_cast<Real*>(__builtin_assume_aligned(harmonics, 16));
  }
};

// For a coordinate within a shield.
struct InnerLine {
  double inductance;
  Phasor elastance;  // 1 / C
};

// A cable as a turning field sees it, in metres.
struct RodSizes {
  double radius;       // of the bare metal that would hold the same charge as one of its bodies
  double pair_radius;  // the same for both wires of a pair together
  double spacing;      // the length of a pair's electric dipole
  double log_rate;
};

template <class Real>
struct CableFields {
  CableBlocks<Real> electric;
  CableBlocks<Real> magnetic;
  Phasor* coat;  // [cable]: the permittivity of the outermost coat, relative to the medium
  InnerLine* inner;
  RodSizes* rods;  // [cable]
  Phasor* medium;  // [region]
  Phasor* scratch;
  double* mode_scratch;
};

inline namespace XT_TARGET {

XT_INLINE int pair_scratch_size(const Model& model) { return 2 * triangle(model.pair_order + 1); }

// A class's modes, and the room to choose them.
XT_INLINE int mode_room(const Model& model) {
  const int order = model.electric.order;
  return (order + 1) * (order + 1) + mode_scratch_size(order);
}

template <class Real>
XT_FUNCTION CableFields<Real> carve_cable_fields(const Model& model, Arena& arena) {
  const std::size_t cables = model.cables.size;
  const auto blocks = [&](const Expansion& expansion) {
    const std::size_t rows = cables * 4 * (expansion.order + 1);
    CableBlocks<Real> own{arena.take<Complex<Real>>(rows * (expansion.order + 1)), nullptr,
                          expansion};
    own.modes = arena.take<Real>(rows * own.mode_size());
    return own;
  };
  return {blocks(model.electric),
          blocks(model.magnetic),
          arena.take<Phasor>(cables),
          arena.take<InnerLine>(model.coordinates.size),
          arena.take<RodSizes>(model.helices.size > 1 ? cables : 0),
          arena.take<Phasor>(model.regions.size),
          arena.take<Phasor>(cables * pair_scratch_size(model)),
          arena.take<double>(cables * mode_room(model))};
}

// Causal insulation keeps its loss angle d, and has epsilon (f / f0)^(-2 d / pi) for its real part.
XT_FUNCTION Phasor permittivity(const Model& model, const Sample& sample,
                                const DielectricSpec& dielectric, double frequency) {
  const double tangent = model.lossless ? 0 : sample(dielectric.loss_tangent);
  const double drift = dielectric.measured_at > 0 ? std::pow(frequency / dielectric.measured_at,
                                                             -2 * std::atan(tangent) / kPi)
                                                  : 1;
  return Phasor{1, -tangent} * (sample(dielectric.permittivity) * drift);
}

// The first node is the highest.
XT_INLINE double drift_node(const DriftSpec& drift, int node) {
  const double place = std::cos(kPi * (node + 0.5) / drift.nodes);
  return (drift.log_highest * (1 + place) + drift.log_lowest * (1 - place)) / 2;
}

// A cylinder's diagonal entry. For a harmonic that is -1 / (m t), where t is the factor with which
// it answers: t = -[e (1 + r) - (1 - r)] / [e (1 + r) + (1 - r)], and r = (a / b)^2m.
XT_APART Phasor self_term(const Cylinder& cylinder, const Phasor& coat, int m) {
  const double ratio = cylinder.radius / cylinder.coated;
  if (m == 0) {
    return inverse(coat) * -std::log(ratio) - std::log(cylinder.coated);
  }
  double r = 1;
  for (int power = 0; power < m; ++power) {
    r *= ratio * ratio;
  }
  constexpr double kFaintest = 1e-12;  // an answer that single precision can still invert
  const Phasor answer = (coat - 1.0 + (coat + 1.0) * r) / (coat * (1 + r) + (1 - r));
  return norm(answer) < kFaintest * kFaintest ? Phasor{1 / kFaintest, 0}
                                              : inverse(answer * static_cast<double>(m));
}

// By symmetry a pair's system falls into four: even or odd between the wires, cosine or sine. This
// builds the even and the odd one, highest harmonic first, and eliminates those above `kept`.
// A `shield_radius` above zero puts a concentric tube around the pair.
XT_APART void condense_pair(const CableState& cable, const Phasor& coat, double shield_radius,
                            bool sine, int order, int kept, Phasor* even, Phasor* odd) {
  const auto add = [&](int m, int k, double own, double mutual) {
    if (m <= k && (m > 0 || !sine)) {
      even[packed(order - m, order - k)].re += own + mutual;
      odd[packed(order - m, order - k)].re += own - mutual;
    }
  };
  for (int entry = 0; entry < triangle(order + 1); ++entry) {
    even[entry] = odd[entry] = {0, 0};
  }
  for (int m = 0; m <= order; ++m) {
    const int diagonal = packed(order - m, order - m);
    even[diagonal] = odd[diagonal] = self_term(cable.wire, coat, m);
  }
  const Phasor at{cable.half_spacing, 0};
  const Phasor rho{cable.wire.coated, 0};
  add(0, 0, 0, -std::log(2 * cable.half_spacing));
  expand_binomial(direct(at * 2.0, rho, -rho), order,
                  [&](int m, int k, const Phasor& g) { add(m, k, 0, sine ? -g.re : g.re); });
  if (shield_radius > 0) {
    const auto own = tube_image(shield_radius, at, rho, at, rho);
    const auto other = tube_image(shield_radius, at, rho, -at, -rho);
    add(0, 0, std::log(own.distance_squared) / 2, std::log(other.distance_squared) / 2);
    expand_bilinear(own, order, [&](int m, int k, const Phasor& g) { add(m, k, -g.re, 0); });
    expand_bilinear(other, order, [&](int m, int k, const Phasor& g) { add(m, k, 0, -g.re); });
  }
  eliminate(SoloTeam{}, even, order + 1, order - kept, static_cast<Phasor*>(nullptr));
  eliminate(SoloTeam{}, odd, order + 1, order - kept, static_cast<Phasor*>(nullptr));
}

// An unknown of a pair stands on both of its wires, which doubles the entries.
template <class Real>
XT_APART void fill_pair_class(const CableState& cable, int index, const CableUnknowns& unknowns,
                              int kind, const OwnSystem& own, const CableBlocks<Real>& blocks,
                              double* modes) {
  const int order = blocks.expansion.order;
  const int last = unknowns.last_rank(kind);
  const auto mode = [&](int rank) { return modes + rank * (order + 1); };
  if (unknowns.combined) {
    choose_modes(own, kind, cable.wire.coated / cable.half_spacing, order, last, mode(order + 1),
                 modes);
    for (int rank = 0; rank <= last; ++rank) {
      for (int m = 1; m <= order; ++m) {
        blocks.mode(index, kind, rank)[m - 1] = static_cast<Real>(mode(rank)[m]);
      }
    }
  }
  for (int rank = first_rank(kind); rank <= last; ++rank) {
    for (int other = first_rank(kind); other <= rank; ++other) {
      const Phasor entry =
          unknowns.combined ? between_modes(own, order, mode(rank), mode(other)) : own(rank, other);
      blocks.own(index, kind, rank)[other] = blocks.own(index, kind, other)[rank] =
          broadcast<Real>(entry * 2.0);
    }
  }
}

template <class Real>
XT_FUNCTION void fill_block(const Model& model, const Sample& sample, int index, const Phasor& coat,
                            const CableBlocks<Real>& blocks, Phasor* even, double* modes) {
  const CableState& cable = sample.cables[index];
  const CableUnknowns unknowns = unknowns_of(region_of(model, model.cables[index].region),
                                             blocks.expansion, model.cables[index].occupant);
  const int order = blocks.expansion.order;
  if (unknowns.bodies == 1) {
    XT_ASSERT(unknowns.last_rank(0) < blocks.row(1, 0, 0));
    for (int m = 0; m <= unknowns.last_rank(0); ++m) {
      blocks.own(index, 0, 0)[m] = broadcast<Real>(self_term(cable.body, coat, m));
    }
    return;
  }
  Phasor* odd = even + triangle(model.pair_order + 1);
  for (int sine = 0; sine < 2; ++sine) {
    condense_pair(cable, coat, 0, sine == 1, model.pair_order, order, even, odd);
    fill_pair_class(cable, index, unknowns, sine, {odd, model.pair_order}, blocks, modes);
    fill_pair_class(cable, index, unknowns, 2 + sine, {even, model.pair_order}, blocks, modes);
  }
}

// 2 pi epsilon P of a coordinate within a shield, for a coat relative to the filling.
XT_FUNCTION Phasor inner_potential(const Model& model, const Sample& sample,
                                   const CoordinateSpec& coordinate, const Phasor& coat,
                                   Phasor* even) {
  const CableSpec& spec = model.cables[coordinate.cable];
  const CableState& cable = sample.cables[coordinate.cable];
  const double radius = sample.walls[coordinate.shield].radius;
  const bool innermost = coordinate.shield == spec.shields.begin;
  if (spec.kind != CableSpec::Kind::pair || !innermost) {
    const Cylinder core =
        innermost ? cable.wire : shield_cylinder(model, sample, coordinate.shield - 1);
    return self_term(core, coat, 0) + std::log(radius);
  }
  const int order = model.pair_order;
  Phasor* odd = even + triangle(order + 1);
  condense_pair(cable, coat, radius, false, order, 0, even, odd);
  Phasor potential = (coordinate.differential ? odd : even)[packed(order, order)];
  if (model.fields == Model::Fields::layered) {
    const Phasor at{cable.half_spacing, 0};
    const double own = potential_across_coat(radius, at, at, cable.wire.coated, true);
    const double other = potential_across_coat(radius, -at, at, cable.wire.coated, false);
    potential += (inverse(coat) - 1.0) * (coordinate.differential ? own - other : own + other);
  }
  return potential * (coordinate.differential ? 2.0 : 0.5);
}

XT_FUNCTION RodSizes rod_sizes(const Model& model, const Sample& sample, int index) {
  const CableSpec& spec = model.cables[index];
  const CableState& cable = sample.cables[index];
  const int wall = model.regions[spec.region].wall;
  const double coat =
      sample(
          (spec.shields.size() > 0 ? model.shields[spec.shields.end - 1].jacket : spec.insulation)
              .permittivity) /
      sample(wall >= 0 && model.shields[wall].filled ? model.shields[wall].filling.permittivity
                                                     : model.line.permittivity);
  const double radius = std::exp(-self_term(cable.body, {coat, 0}, 0).re);
  const double answer = model.electric.order > 0 && spec.is_bare_pair()
                            ? 1 / self_term(cable.wire, {coat, 0}, 1).re
                            : 0;
  return {radius, std::sqrt(2 * radius * cable.half_spacing),
          2 * std::sqrt(cable.half_spacing * cable.half_spacing -
                        answer * cable.wire.coated * cable.wire.coated),
          std::log(std::abs(cable.twist_rate))};
}

// The frequency matters only in a conducting medium, and to causal insulation.
template <class Team, class Real>
XT_FUNCTION void solve_cable_fields(const Team& team, const Model& model, const Sample& sample,
                                    double frequency, const CableFields<Real>& fields) {
  const double conductivity = model.dispersive ? sample(model.line.medium_conductivity) : 0;
  const Phasor medium{sample(model.line.permittivity),
                      -conductivity / (2 * kPi * frequency * kEpsilon0)};
  const Phasor air{1, 0};
  team.each(model.regions.size, [&](int region) {
    const int wall = model.regions[region].wall;
    fields.medium[region] =
        wall >= 0 && model.shields[wall].filled
            ? permittivity(model, sample, model.shields[wall].filling, frequency)
            : medium;
  });
  team.each(model.cables.size, [&](int index) {
    const CableSpec& spec = model.cables[index];
    if (spec.region < 0) {
      return;
    }
    const auto coat_within = [&](int shield) {
      return permittivity(
          model, sample,
          shield == spec.shields.begin ? spec.insulation : model.shields[shield - 1].jacket,
          frequency);
    };
    if (model.helices.size > 1) {
      fields.rods[index] = rod_sizes(model, sample, index);
    }
    Phasor* scratch = fields.scratch + index * pair_scratch_size(model);
    const Phasor coat = fields.coat[index] =
        coat_within(spec.shields.end) / fields.medium[spec.region];
    double* modes = fields.mode_scratch + index * mode_room(model);
    fill_block(model, sample, index, coat, fields.electric, scratch, modes);
    fill_block(model, sample, index, air, fields.magnetic, scratch, modes);
    for (int row = 0; row < model.coordinates.size; ++row) {
      const CoordinateSpec& coordinate = model.coordinates[row];
      if (coordinate.cable != index || !model.regions[coordinate.region].rigid) {
        continue;
      }
      const Phasor filling = fields.medium[coordinate.region];
      const Phasor inner_coat = coat_within(coordinate.shield) / filling;
      fields.inner[row] = {
          inner_potential(model, sample, coordinate, air, scratch).re / (2 * kPi),
          inner_potential(model, sample, coordinate, inner_coat, scratch) / (filling * (2 * kPi))};
    }
  });
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
