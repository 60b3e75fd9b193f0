// The product of two large matrices, by a whole block. Slices of both go through shared memory, and
// each thread keeps a square of the sums in registers.
#pragma once

#include "device/thread_team.hpp"

namespace xtalk::gpu {

inline constexpr int kSquare = 4;  // a thread's rows, and its columns
inline constexpr int kTile = 64;   // the block's
static_assert(kTile * kTile == kSquare * kSquare * kWidestTeam);

// Aligned, so that one instruction loads four floats.
template <class Entry>
struct alignas(16) Four {
  Entry at[kSquare];
};

template <class Entry>
struct Slice {
  static constexpr int kDepth = 64 / sizeof(Entry);
  // The spare column puts the terms of one sum on different banks.
  Four<Entry> terms[kDepth][kTile / kSquare + 1];
};

// At the start of the shared memory of a team that has `tiles`.
inline constexpr std::size_t kSliceBytes = 2 * sizeof(Slice<float>);

// Which neighbours lie side by side in memory: the terms of one sum, or one term of several sums.
enum class Runs { along_sums, across_sums };

template <Runs kRuns, class Entry, class Read>
XT_DEVICE void load_slice(int rank, kernels::Range indices, kernels::Range terms, const Read& read,
                          Slice<Entry>& slice) {
  constexpr int kDepth = Slice<Entry>::kDepth;
#pragma unroll
  for (int turn = 0; turn < kDepth * kTile / kWidestTeam; ++turn) {
    const unsigned place = turn * kWidestTeam + rank;
    const int k = kRuns == Runs::along_sums ? place % kDepth : place / kTile;
    const int index = kRuns == Runs::along_sums ? place / kDepth : place % kTile;
    slice.terms[k][index / kSquare].at[index % kSquare] =
        index < indices.size() && k < terms.size() ? read(indices.begin + index, terms.begin + k)
                                                   : Entry{};
  }
}

template <class Entry>
XT_DEVICE void add_outer_product(const Four<Entry> a, const Four<Entry> b,
                                 Four<Entry> (&sums)[kSquare]) {
#pragma unroll
  for (int r = 0; r < kSquare; ++r) {
#pragma unroll
    for (int c = 0; c < kSquare; ++c) {
      sums[r].at[c] = kernels::add_product(sums[r].at[c], a.at[r], b.at[c]);
    }
  }
}

struct ProductShape {
  int rows;
  int columns;
  int length;
  bool lower;  // the entries above the diagonal are left out
};

template <class Entry, class Finish>
XT_DEVICE void finish_square(const ProductShape& shape, int top, int left,
                             const Four<Entry> (&sums)[kSquare], const Finish& finish) {
#pragma unroll
  for (int r = 0; r < kSquare; ++r) {
#pragma unroll
    for (int c = 0; c < kSquare; ++c) {
      if (top + r < shape.rows && left + c < shape.columns &&
          (!shape.lower || left + c <= top + r)) {
        finish(top + r, left + c, sums[r].at[c]);
      }
    }
  }
}

// Calls finish(i, j, the sum over k of a(i, k) b(j, k)), which must not change what a and b read.
template <class Entry, Runs kFirst, Runs kSecond, class First, class Second, class Finish>
XT_DEVICE void multiply_tiles(const ThreadTeam& team, const ProductShape& shape, const First& a,
                              const Second& b, const Finish& finish) {
  static_assert(2 * sizeof(Slice<Entry>) <= kSliceBytes);
  XT_ASSERT(team.tiles && team.width == kWidestTeam);
  constexpr int kDepth = Slice<Entry>::kDepth;
  auto* slices = reinterpret_cast<Slice<Entry>*>(shared_memory());
  const int down = team.rank / (kTile / kSquare);
  const int across = team.rank % (kTile / kSquare);
  for (int top = 0; top < shape.rows; top += kTile) {
    for (int left = 0; left < shape.columns && (!shape.lower || left <= top); left += kTile) {
      Four<Entry> sums[kSquare] = {};
#pragma unroll 1
      for (int first = 0; first < shape.length; first += kDepth) {
        load_slice<kFirst>(team.rank, {top, shape.rows}, {first, shape.length}, a, slices[0]);
        load_slice<kSecond>(team.rank, {left, shape.columns}, {first, shape.length}, b, slices[1]);
        __syncthreads();
        if (top + down * kSquare < shape.rows) {
#pragma unroll
          for (int k = 0; k < kDepth; ++k) {
            add_outer_product(slices[0].terms[k][down], slices[1].terms[k][across], sums);
          }
        }
        __syncthreads();
      }
      finish_square(shape, top + down * kSquare, left + across * kSquare, sums, finish);
    }
  }
  __syncthreads();
}

}  // namespace xtalk::gpu
