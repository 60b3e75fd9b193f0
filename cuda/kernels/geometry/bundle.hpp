// The paths of a bundle's cables.
//
// A meander stirs a random arrangement with a random incompressible flow, which keeps it evenly
// filled. Each small step gives a keyframe, and a path is the cubic B-spline over its keyframes.
#pragma once

#include "kernels/geometry/dimensions.hpp"
#include "kernels/geometry/packing.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

// About a free cable's root-mean-square move from one keyframe to the next, in bundle radii.
inline constexpr double kKeyframeMove = 0.05;

// The stream function is (1 - x^2 - y^2) times a quadratic with random coefficients.
class Stirring {
 public:
  XT_INLINE explicit Stirring(RandomStream& random) {
    for (Phasor& mode : modes_) {
      mode = coarse(random.normals());
    }
  }

  // Forgets the flow over some thirty keyframes.
  XT_INLINE void evolve(RandomStream& random) {
    constexpr double kKept = 0.97;
    for (Phasor& mode : modes_) {
      mode = mode * kKept + coarse(random.normals()) * std::sqrt(1 - kKept * kKept);
    }
  }

  XT_INLINE void reverse() {
    for (Phasor& mode : modes_) {
      mode = -mode;
    }
  }

  // The move of a point of the unit disc in one keyframe.
  [[nodiscard]] XT_INLINE Phasor move(const Phasor& at) const {
    const double turn = 0.6 * modes_[0].re;
    const double shear = modes_[0].im;
    const double quadratic =
        turn + shear * (norm(at) - 0.5) + (conj(modes_[1]) * at + conj(modes_[2]) * at * at).re;
    const Phasor slope = at * (2 * shear) + modes_[1] + modes_[2] * conj(at) * 2.0;
    return times_j(slope * (1 - norm(at)) - at * (2 * quadratic)) * (kKeyframeMove / 2);
  }

 private:
  Phasor modes_[3];
};

// Whether the spline through this step keeps every two discs apart. For the distance d between
// two, a weighted mean of keyframes has |mean|^2 = mean |d|^2 - variance, and the B-spline's
// variance is at most 0.4 of the squared steps.
XT_FUNCTION bool stays_apart(const Packing& packing) {
  for (int first = 0; first < packing.loose; ++first) {
    const Disc& disc = packing.discs[first];
    for (int second = first + 1; second < packing.count; ++second) {
      const Disc& other = packing.discs[second];
      const Phasor now = disc.at - other.at;
      const Phasor before = disc.before - other.before;
      const double touching = disc.radius + other.radius;
      if (smaller(norm(now), norm(before)) < touching * touching + 0.4 * norm(now - before)) {
        return false;
      }
    }
  }
  return true;
}

// Collisions in a flow would drive the discs to the rim. A soft push between neighbours offsets
// that; its reach and strength give the gaps and the radial spread that a shuffle has.
XT_FUNCTION void find_easing(const Packing& packing) {
  Packing roomy = packing;
  roomy.margin = clamped(0.7 * (std::sqrt(0.9 / fill_of(packing)) - 1), 0, 0.35);
  find_pushes(roomy);
  for (int index = 0; index < packing.count; ++index) {
    Disc& disc = packing.discs[index];
    disc.before = disc.at;
    disc.easing = disc.push * 0.3;
  }
}

// Takes as much of the flow's step as the discs have room for, and turns back if they have none.
XT_FUNCTION void stir(const Packing& packing, Stirring& flow) {
  find_easing(packing);
  for (int halvings = 0; halvings < 4; ++halvings) {
    const double share = 1.0 / (1 << halvings);
    for (int index = 0; index < packing.loose; ++index) {
      Disc& disc = packing.discs[index];
      const Phasor start = disc.before / packing.radius;
      const Phasor move = flow.move(start + flow.move(start) * (share / 2)) * packing.radius;
      disc.at = disc.before + (move + disc.easing) * share;
    }
    if (separate(packing, 60, 0.7) && stays_apart(packing)) {
      return;
    }
  }
  for (int index = 0; index < packing.loose; ++index) {
    packing.discs[index].at = packing.discs[index].before;
  }
  flow.reverse();
}

// Writes keyframes[keyframe][cable] for the loose cables.
XT_FUNCTION void meander(const Packing& packing, RandomStream& random, int count, int cables,
                         Phasor* keyframes) {
  constexpr int kSettlingSteps = 25;  // so that the near end is like any other place
  Stirring flow(random);
  for (int keyframe = -kSettlingSteps; keyframe < count; ++keyframe) {
    stir(packing, flow);
    flow.evolve(random);
    for (int index = 0; index < packing.loose && keyframe >= 0; ++index) {
      keyframes[keyframe * cables + packing.discs[index].cable] = packing.discs[index].at;
    }
  }
}

// Sizes the bundle, and lists its cables and the fixed cables that reach into it.
XT_FUNCTION Packing gather_bundle(const Model& model, const Sample& sample) {
  const Phasor centre{sample(model.bundle.x), sample(model.bundle.y)};
  Packing packing{sample.discs, 0, 0, 0, 0};
  double area = 0;
  for (int index = 0; index < model.cables.size; ++index) {
    if (model.cables[index].loose) {
      const double radius = coarse(sample.cables[index].outline);
      packing.discs[packing.loose++] = {radius, index};
      area += sample.cables[index].outline * sample.cables[index].outline;
    }
  }
  const double size = sample(model.bundle.size);
  packing.radius = model.bundle.by_fill ? std::sqrt(area / size) : size / 2;
  packing.count = packing.loose;
  for (int index = 0; index < model.cables.size; ++index) {
    const CableState& cable = sample.cables[index];
    const Phasor at = coarse(cable.position - centre);
    if (!model.cables[index].loose && magnitude(at) < packing.radius + cable.outline) {
      packing.discs[packing.count++] = {coarse(cable.outline), index, at};
    }
  }
  sample.head->bundle_centre = centre;
  sample.head->bundle_radius = packing.radius;
  packing.radius = coarse(packing.radius);
  return packing;
}

XT_FUNCTION Fault lay_bundle(const Model& model, const Sample& sample, RandomStream random) {
  SampleHead& head = *sample.head;
  Packing packing = gather_bundle(model, sample);
  const double room = headroom(model, sample, head.bundle_centre);
  if (too_close(room, head.bundle_radius, false)) {
    return {Fault::Kind::boundary, -1, -1, head.bundle_radius - room};
  }
  if (!pack(packing, random)) {
    return {Fault::Kind::bundle_fit};
  }
  for (int index = 0; index < packing.loose; ++index) {
    const Disc& disc = packing.discs[index];
    sample.cables[disc.cable].position = head.bundle_centre + disc.at;
  }
  if (model.bundle.model != BundleSpec::Model::meander) {
    return {};
  }
  // A move of three standard deviations may rise at 45 degrees, and no more.
  head.keyframe_spacing = sample(model.bundle.correlation_length) / model.bundle.path_steps;
  const double least_spacing = 3 * kKeyframeMove * packing.radius;
  if (head.keyframe_spacing < least_spacing) {
    return {Fault::Kind::bundle_steep, -1, -1, least_spacing * model.bundle.path_steps};
  }
  head.keyframe_offset = random.uniforms().re;
  const double last = head.length / head.keyframe_spacing + head.keyframe_offset;
  if (!(last + 4 < model.bundle.keyframes)) {
    return {Fault::Kind::capacity};
  }
  meander(packing, random, static_cast<int>(last) + 4, model.cables.size, sample.keyframes);
  return {};
}

XT_FUNCTION Phasor cable_centre(const Model& model, const Sample& sample, int cable, double z) {
  if (model.bundle.model != BundleSpec::Model::meander || !model.cables[cable].loose) {
    return sample.cables[cable].position;
  }
  const SampleHead& head = *sample.head;
  const double place = clamped(z, 0, head.length) / head.keyframe_spacing + head.keyframe_offset;
  const int first = static_cast<int>(place);
  const double t = place - first;
  const double s = 1 - t;
  const int stride = model.cables.size;
  const Phasor* point = sample.keyframes + first * stride + cable;
  return head.bundle_centre +
         (point[0] * (s * s * s) + point[stride] * (4 - 3 * t * t * (1 + s)) +
          point[2 * stride] * (4 - 3 * s * s * (1 + t)) + point[3 * stride] * (t * t * t)) *
             (1.0 / 6);
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
