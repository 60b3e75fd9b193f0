// The pieces in which a stream takes a batch: their size, and their draws.
#pragma once

#include <cstddef>

#include "device/gpu.hpp"
#include "plan/batch.hpp"
#include "plan/plan.hpp"

namespace xtalk {

// While one stream's piece is drawn or unpacked, the other's kernels run.
inline constexpr int kStreamsACard = 2;

struct PieceSize {
  int realisations;
  std::size_t scratch_bytes;
};

// At least one realisation for each multiprocessor, if the card's free memory allows.
PieceSize piece_size(const Plan& plan, const gpu::Card& card);

// Of one realisation, on its way to the card and back.
std::size_t pinned_bytes(const Plan& plan);

// Of a batch's indices.
struct Stretch {
  int first;
  int count;
};

// Draws on the CPU, so that every device has the same bits. Fills `draws`, and the result's rows of
// `drawn` and `redraws`.
void draw_stretch(const kernels::Harness& harness, const Batch& batch, Stretch stretch, int threads,
                  std::byte* draws, BatchResult& result);

}  // namespace xtalk
