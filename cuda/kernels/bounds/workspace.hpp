// The memory that solving a realisation takes.
#pragma once

#include "kernels/bounds/bounds.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

// What a segment keeps from its cross-sections to the last band.
template <class Real>
std::size_t segment_bytes(const Model& model) {
  SegmentFields<Real> segment = carve_segment<Real>(model, Arena());
  carve_couplings<Real>(model, segment.rest);
  return segment.rest.used();
}

// One thread's. The cross-sections and the sweeps take turns in `scratch`.
template <class T>
struct Workspace {
  std::byte* fields;
  BoundScratch<T> bounds;
  std::byte* scratch;
};

// A sweep's own memory is followed by `after_sweep` bytes.
template <class T>
Workspace<T> carve_workspace(const Harness& harness, Arena& arena, std::size_t after_sweep = 0) {
  std::size_t scratch = sweep_bytes<T>(harness) + after_sweep;
  for (int index = 0; index < harness.segments.size; ++index) {
    Arena own;
    carve_cross_section<T>(harness.segments[index], own);
    scratch = own.used() > scratch ? own.used() : scratch;
  }
  return {arena.take<std::byte>(harness.fields_bytes), carve_bounds<T>(harness, arena),
          arena.take<std::byte>(scratch)};
}

template <class T>
std::size_t working_bytes(const Harness& harness, std::size_t after_sweep = 0) {
  Arena arena;
  carve_workspace<T>(harness, arena, after_sweep);
  return arena.used();
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
