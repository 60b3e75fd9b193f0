// Where the cables lie at every station, laid out for vectors of stations.
#pragma once

#include "kernels/field/translations.hpp"
#include "kernels/geometry/bundle.hpp"

namespace xtalk::kernels {

// Each cable's centre in its region, and its direction, as [cable][x, y, cos, sin][station]. An
// absent cable has no direction.
template <class Real>
struct Poses {
  Real* values;
  int stride;

  XT_INLINE Real* operator()(int cable, int component) const {
    return values + (static_cast<std::size_t>(cable) * 4 + component) * stride;
  }
  template <class T>
  [[nodiscard]] XT_INLINE Complex<T> centre(int cable, int station) const {
    return {load<T>((*this)(cable, 0) + station), load<T>((*this)(cable, 1) + station)};
  }
  template <class T>
  [[nodiscard]] XT_INLINE Complex<T> direction(int cable, int station) const {
    return {load<T>((*this)(cable, 2) + station), load<T>((*this)(cable, 3) + station)};
  }
};

inline namespace XT_TARGET {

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
      const Phasor centre = cable_centre(model, sample, cable, z, true);
      const Phasor direction =
          !is_present(sample.cables[cable], *span) ? Phasor{0, 0}
          : model.cables[cable].is_bare_pair() ||
                  (model.full && model.cables[cable].kind == CableSpec::Kind::pair)
              ? unit_phasor(twist_angle(model, sample, cable, z))
              : Phasor{1, 0};
      poses(cable, 0)[slot] = static_cast<Real>(centre.re);
      poses(cable, 1)[slot] = static_cast<Real>(centre.im);
      poses(cable, 2)[slot] = static_cast<Real>(direction.re);
      poses(cable, 3)[slot] = static_cast<Real>(direction.im);
    }
  });
}

template <class T>
XT_INLINE Body<T> load_body(const BodySpec& spec, const Sample& sample,
                            const Poses<Scalar<T>>& poses, int station) {
  const CableState& cable = sample.cables[spec.cable];
  const Complex<T> direction = poses.template direction<T>(spec.cable, station);
  return {poses.template centre<T>(spec.cable, station),
          direction * broadcast<T>(spec.side * cable.half_spacing),
          direction * broadcast<T>(spec.side < 0 ? -cable.body.coated : cable.body.coated),
          select(norm(direction) > broadcast<T>(0), broadcast<T>(1), broadcast<T>(0))};
}

// Whether the cables of two coordinates run at these stations.
template <class T>
XT_INLINE auto both_present(const Model& model, const Poses<Scalar<T>>& poses, int row, int column,
                            int station) {
  const auto of = [&](int coordinate) {
    return norm(poses.template direction<T>(model.coordinates[coordinate].cable, station));
  };
  return of(row) * of(column) > broadcast<T>(0);
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
