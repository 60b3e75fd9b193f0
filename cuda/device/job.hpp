// A piece's memory on the device, and the stages that work on it.
#pragma once

#include "device/runtime.hpp"
#include "kernels/bounds/couplings.hpp"
#include "kernels/network/sweep.hpp"

namespace xtalk::gpu {

// Every pointer but the first is the device's.
struct Job {
  const kernels::Model* host_model;
  kernels::Model model;
  bool single;
  Piece piece;
  std::byte* slots;
  std::size_t slot_bytes;
  std::byte* sweeps;  // [realisation][frequency of the present pass]: a SweepScratch
  std::size_t sweep_bytes;
  float* estimates;  // [realisation][value]
  float* envelopes;
  PieceResult result;
};

// What one realisation keeps from stage to stage.
template <class Real>
struct Slot {
  kernels::Sample sample;
  kernels::Fields<Real> fields;
  kernels::Couplings<Real> couplings;
  kernels::Ladder<Real> ladder;  // of the present band
};

template <class Real>
XT_INLINE Slot<Real> carve_slot(const kernels::Model& model, kernels::Arena& arena) {
  return {kernels::carve_sample(model, arena), kernels::carve_fields<Real>(model, arena),
          kernels::carve_couplings<Real>(model, arena), kernels::carve_ladder<Real>(model, arena)};
}

XT_INLINE kernels::Sample sample_of(const Job& job, std::size_t realisation) {
  kernels::Arena arena(job.slots + realisation * job.slot_bytes);
  return kernels::carve_sample(job.model, arena);
}

template <class Real>
XT_INLINE Slot<Real> slot_of(const Job& job, std::size_t realisation) {
  kernels::Arena arena(job.slots + realisation * job.slot_bytes);
  return carve_slot<Real>(job.model, arena);
}

// Whose slot holds a possible realisation's fields: where all have the same, the first one's.
XT_INLINE std::size_t field_owner(const Job& job, std::size_t realisation) {
  std::size_t owner = job.model.fixed_fields ? 0 : realisation;
  while (job.result.failed[owner] != 0) {
    ++owner;
  }
  return owner;
}

// In one realisation's response.
XT_INLINE std::size_t value_count(const kernels::Model& model) {
  return std::size_t{2} * model.crosstalks.size * model.frequencies.size;
}

// Frequencies of one band, which go along the line together.
struct Pass {
  kernels::Band band;
  kernels::FrequencyGroup frequencies;
  int span;  // that comes next
};

// One (realisation, frequency) of a pass.
template <class Real>
struct Passage {
  std::size_t realisation;
  kernels::FrequencyGroup frequency;
  kernels::Sample sample;
  Slot<Real> slot;  // of the fields' owner
  kernels::SweepScratch<Real> kept;
};

template <class Real>
XT_INLINE Passage<Real> passage_of(const Job& job, const Pass& pass, std::size_t task) {
  const std::size_t realisation = task / pass.frequencies.count;
  kernels::Arena arena(job.sweeps + task * job.sweep_bytes);
  return {realisation,
          {pass.frequencies.first + static_cast<int>(task % pass.frequencies.count), 1},
          sample_of(job, realisation),
          slot_of<Real>(job, field_owner(job, realisation)),
          kernels::carve_sweep<Real>(job.model, arena)};
}

// How many spans a task's realisation has, or -1 if it is impossible.
XT_INLINE int spans_of(const Job& job, const Pass& pass, std::size_t task) {
  const std::size_t realisation = task / pass.frequencies.count;
  return job.result.failed[realisation] != 0 ? -1 : sample_of(job, realisation).head->spans;
}

// Each puts its kernels on the stream, and returns without waiting for them.
void enqueue_draws(Stream& stream, const Job& job);
void enqueue_fields(Stream& stream, const Job& job, double frequency);
void enqueue_ladders(Stream& stream, const Job& job, const kernels::Band& band);
void enqueue_junctions(Stream& stream, const Job& job, const Pass& pass);
void enqueue_cascades(Stream& stream, const Job& job, const Pass& pass);
void enqueue_reductions(Stream& stream, const Job& job);

}  // namespace xtalk::gpu
