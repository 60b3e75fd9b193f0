// All that one realisation keeps of a segment, from its fields to its ladder.
#pragma once

#include "kernels/line/ladder.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

template <class Real>
struct SegmentFields {
  Fields<Real> fields;
  Ladder<Real> ladder;  // of the present band
  Real* chains;         // network/chain.hpp
  Arena rest;           // where the bounds keep their figures
};

template <class Real>
XT_INLINE SegmentFields<Real> carve_segment(const Model& model, Arena arena) {
  return {carve_fields<Real>(model, arena), carve_ladder<Real>(model, arena),
          arena.take<Real>(model.chain_values), arena};
}

// One realisation's memory. Realisations with the same cross-sections may share their `fields`.
template <class Real>
struct Realised {
  const Harness& harness;
  Draw draw;
  std::byte* fields;

  [[nodiscard]] XT_INLINE SegmentFields<Real> segment(const Model& model) const {
    return carve_segment<Real>(model, Arena(fields + model.fields_offset));
  }
};

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
