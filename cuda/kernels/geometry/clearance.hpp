// Whether the cables with positions of their own keep clear of one another and of their walls.
#pragma once

#include "kernels/geometry/dimensions.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

// The room that a fixed cable takes: its two wires if they keep their places, or else its outline.
struct Footprint {
  Phasor centre[2];
  double radius;
};

XT_FUNCTION Footprint footprint(const Model& model, const Sample& sample, int index) {
  const CableSpec& spec = model.cables[index];
  const CableState& cable = sample.cables[index];
  const bool carried = spec.within >= 0 && sample.cables[spec.within].crossover_share > 0;
  if (!spec.is_bare_pair() || cable.crossover_share > 0 || carried) {
    return {{cable.position, cable.position}, cable.outline};
  }
  const double angle = spec.within >= 0 ? cable.angle - sample.cables[spec.within].angle
                       : spec.backward  ? kPi - cable.angle
                                        : cable.angle;
  const Phasor offset = unit_phasor(angle) * cable.half_spacing;
  return {{cable.position + offset, cable.position - offset}, cable.wire.coated};
}

// From a point to its group's shield, or without a group to the plane or the tube; negative beyond.
XT_FUNCTION double headroom(const Model& model, const Sample& sample, int group,
                            const Phasor& point) {
  if (group >= 0) {
    const Range shields = model.cables[group].shields;
    return shields.size() > 0 ? sample.walls[shields.begin].radius - magnitude(point) : INFINITY;
  }
  if (model.line.reference == LineSpec::Reference::plane) {
    return point.im;
  }
  if (model.line.reference == LineSpec::Reference::tube) {
    return sample(model.line.tube_radius) - magnitude(point);
  }
  return INFINITY;
}

XT_FUNCTION Fault check_fixed_cable(const Model& model, const Sample& sample, int index) {
  const CableState& cable = sample.cables[index];
  const int group = model.cables[index].within;
  const Footprint own = footprint(model, sample, index);
  const double room = smaller(headroom(model, sample, group, own.centre[0]),
                              headroom(model, sample, group, own.centre[1]));
  if (too_close(room, own.radius, is_bare(cable.body))) {
    return {Fault::Kind::boundary, index, -1, own.radius - room};
  }
  for (int second = 0; second < index; ++second) {
    const CableState& other = sample.cables[second];
    if (model.cables[second].bundle >= 0 || model.cables[second].within != group ||
        other.to <= cable.from || cable.to <= other.from) {
      continue;
    }
    const Footprint theirs = footprint(model, sample, second);
    double distance = INFINITY;
    for (int pairing = 0; pairing < 4; ++pairing) {
      distance = smaller(distance, magnitude(own.centre[pairing / 2] - theirs.centre[pairing % 2]));
    }
    const double needed = own.radius + theirs.radius;
    if (too_close(distance, needed, is_bare(cable.body) && is_bare(other.body))) {
      return {Fault::Kind::overlap, index, second, needed - distance};
    }
  }
  return {};
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
