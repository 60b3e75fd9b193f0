// Lays the loose cables of a bundle or a group, and finds where any cable lies.
#pragma once

#include "kernels/geometry/clearance.hpp"
#include "kernels/geometry/meander.hpp"
#include "kernels/geometry/twist.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

// Lists the bundle's cables, and the fixed cables that reach into a circle of this radius.
XT_FUNCTION Packing gather_bundle(const Model& model, const Sample& sample, int bundle,
                                  double radius) {
  Packing packing{sample.discs, 0, 0, coarse(radius), 0};
  for (int index = 0; index < model.cables.size; ++index) {
    if (model.cables[index].bundle == bundle) {
      packing.discs[packing.loose++] = {coarse(sample.cables[index].outline), index};
    }
  }
  packing.count = packing.loose;
  for (int index = 0; index < model.cables.size; ++index) {
    const CableSpec& spec = model.cables[index];
    const CableState& cable = sample.cables[index];
    const Phasor at = coarse(cable.position - sample.bundles[bundle].centre);
    if (spec.bundle < 0 && spec.within == model.bundles[bundle].group &&
        magnitude(at) < radius + cable.outline) {
      packing.discs[packing.count++] = {coarse(cable.outline), index, at};
    }
  }
  return packing;
}

XT_FUNCTION double given_radius(const Model& model, const Sample& sample, int bundle) {
  const BundleSpec& spec = model.bundles[bundle];
  if (spec.given == BundleSpec::Size::shield) {
    return sample.walls[model.cables[spec.group].shields.begin].radius;
  }
  if (spec.given == BundleSpec::Size::diameter) {
    return sample(spec.size) / 2;
  }
  double area = 0;
  double widest[2] = {0, 0};
  for (int index = 0; index < model.cables.size; ++index) {
    const double outline = model.cables[index].bundle == bundle ? sample.cables[index].outline : 0;
    area += outline * outline;
    widest[1] = larger(widest[1], smaller(widest[0], outline));
    widest[0] = larger(widest[0], outline);
  }
  return larger(std::sqrt(area / sample(spec.size)),
                spec.grows ? (widest[0] + widest[1]) * (1 + 5 * kLeastMargin) : 0);
}

XT_FUNCTION Fault check_bundle(const Model& model, const Sample& sample, int bundle) {
  const BundleState& state = sample.bundles[bundle];
  if (model.bundles[bundle].group >= 0) {
    return {};
  }
  const double room = headroom(model, sample, -1, state.centre);
  if (too_close(room, state.radius, false)) {
    return {Fault::Kind::bundle_boundary, bundle, -1, state.radius - room};
  }
  for (int other = 0; other < bundle; ++other) {
    const double needed = state.radius + sample.bundles[other].radius;
    const double distance = magnitude(state.centre - sample.bundles[other].centre);
    if (model.bundles[other].group < 0 && too_close(distance, needed, false)) {
      return {Fault::Kind::bundle_overlap, bundle, other, needed - distance};
    }
  }
  return {};
}

XT_FUNCTION Fault lay_paths(const Model& model, const Sample& sample, int bundle,
                            const Packing& packing, RandomStream& random) {
  const BundleSpec& spec = model.bundles[bundle];
  BundleState& state = sample.bundles[bundle];
  // A move of three standard deviations may rise at 45 degrees, and no more.
  state.keyframe_spacing = sample(spec.correlation_length) / spec.path_steps;
  const double least_spacing = 3 * kKeyframeMove * packing.radius;
  if (state.keyframe_spacing < least_spacing) {
    return {Fault::Kind::bundle_steep, bundle, -1, least_spacing * spec.path_steps};
  }
  state.keyframe_offset = random.uniforms().re;
  const double last = sample.head->length / state.keyframe_spacing + state.keyframe_offset;
  if (!(last + 4 < model.keyframes)) {
    return {Fault::Kind::capacity};
  }
  meander(packing, random, static_cast<int>(last) + 4, model.cables.size, sample.keyframes);
  return {};
}

XT_FUNCTION Fault lay_bundle(const Model& model, const Sample& sample, int bundle,
                             RandomStream random) {
  constexpr double kGrowth = 1.03;
  constexpr int kMostGrowths = 80;
  const BundleSpec& spec = model.bundles[bundle];
  BundleState& state = sample.bundles[bundle];
  state = {{sample(spec.x), sample(spec.y)}, given_radius(model, sample, bundle)};
  Packing packing{};
  for (int growths = 0;; ++growths, state.radius *= kGrowth) {
    if (const Fault fault = check_bundle(model, sample, bundle); is_fault(fault)) {
      return fault;
    }
    packing = gather_bundle(model, sample, bundle, state.radius);
    const bool alone = spec.group >= 0 && packing.count == 1;  // and so at the centre
    if (alone ? packing.discs[0].radius < packing.radius : pack(packing, random)) {
      break;
    }
    if (!spec.grows || growths == kMostGrowths) {
      return {Fault::Kind::bundle_fit, bundle};
    }
  }
  for (int index = 0; index < packing.loose; ++index) {
    const Disc& disc = packing.discs[index];
    sample.cables[disc.cable].position = state.centre + disc.at;
  }
  return spec.meanders ? lay_paths(model, sample, bundle, packing, random) : Fault{};
}

// Of a cable outside every group.
XT_FUNCTION Phasor path_at(const Model& model, const Sample& sample, int cable, double z) {
  const int bundle = model.cables[cable].bundle;
  if (bundle < 0 || !model.bundles[bundle].meanders) {
    return sample.cables[cable].position;
  }
  const BundleState& state = sample.bundles[bundle];
  const double place =
      clamped(z, 0, sample.head->length) / state.keyframe_spacing + state.keyframe_offset;
  const int first = static_cast<int>(place);
  XT_ASSERT(first + 3 < model.keyframes);
  const double t = place - first;
  const double s = 1 - t;
  const int stride = model.cables.size;
  const Phasor* point = sample.keyframes + first * stride + cable;
  return state.centre +
         (point[0] * (s * s * s) + point[stride] * (4 - 3 * t * t * (1 + s)) +
          point[2 * stride] * (4 - 3 * s * s * (1 + t)) + point[3 * stride] * (t * t * t)) *
             (1.0 / 6);
}

// In the segment's frame, or with `in_region` from the centre of the nearest shield around it.
XT_FUNCTION Phasor cable_centre(const Model& model, const Sample& sample, int cable, double z,
                                bool in_region = false) {
  Phasor centre{0, 0};
  for (int group = model.cables[cable].within; group >= 0; group = model.cables[cable].within) {
    const Phasor offset = sample.cables[cable].position;
    centre += unit_phasor(twist_angle(model, sample, group, z)) *
              (model.cables[group].backward ? conj(offset) : offset);
    if (in_region && model.cables[group].shields.size() > 0) {
      return centre;
    }
    cable = group;
  }
  return centre + path_at(model, sample, cable, z);
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
