// All the memory that one thread needs to solve a realisation.
#pragma once

#include "kernels/bounds/bounds.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

template <class T>
struct LaneWorkspace {
  Fields<Scalar<T>> fields;
  Ladder<Scalar<T>> ladder;
  CrossSectionScratch<T> cross_section;
  SweepScratch<T> sweep;
  Couplings<Scalar<T>> couplings;
  BoundScratch<T> bounds;
};

template <class T>
LaneWorkspace<T> carve_workspace(const Model& model, Arena& arena) {
  return {carve_fields<Scalar<T>>(model, arena),    carve_ladder<Scalar<T>>(model, arena),
          carve_cross_section<T>(model, arena),     carve_sweep<T>(model, arena),
          carve_couplings<Scalar<T>>(model, arena), carve_bounds<T>(model, arena)};
}

template <class T>
std::size_t working_bytes(const Model& model) {
  Arena arena;
  carve_workspace<T>(model, arena);
  return arena.used();
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
