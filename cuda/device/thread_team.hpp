// The kernels' team on a GPU: part of a warp, or a whole block.
#pragma once

#include "device/spaces.hpp"
#include "kernels/base/team.hpp"
#include "kernels/model/model.hpp"

namespace xtalk::gpu {

inline constexpr int kWarp = 32;
inline constexpr int kWidestTeam = 256;

// Enough threads for `count` indices at once: a power of two within a warp, or whole warps.
inline int team_width(std::size_t count) {
  int width = 1;
  while (static_cast<std::size_t>(width) < count && width < kWidestTeam) {
    width += kernels::smaller(width, kWarp);
  }
  return width;
}

struct ThreadTeam {
  int width;
  int rank;
  unsigned lanes;  // of the warp, for a team within one
  bool tiles;      // it is the widest, and has room for tiles.hpp

  XT_DEVICE ThreadTeam(int threads, bool with_tiles)
      : width(threads),
        rank(static_cast<int>(threadIdx.x) % threads),
        lanes(threads >= kWarp ? ~0U : ((1U << threads) - 1) << (threadIdx.x % kWarp - rank)),
        tiles(with_tiles) {}

  XT_DEVICE void barrier() const {
    if (width <= kWarp) {
      __syncwarp(lanes);
    } else {
      __syncthreads();
    }
  }

  template <class Work>
  XT_DEVICE void each(int count, const Work& work) const {
#pragma unroll 1
    for (int index = rank; index < count; index += width) {
      work(index);
    }
    barrier();
  }

  template <class Prepare>
  XT_DEVICE void each_of(int groups, int size, const Prepare& prepare) const {
    each(groups * size, [&](int index) { prepare(index / size)(index % size); });
  }

  // Neighbouring threads take neighbouring entries of the packed triangle.
  template <class Work>
  XT_DEVICE void each_lower(int size, const Work& work) const {
    int row = 0;
    each(kernels::triangle(size), [&](int entry) {
      while (kernels::triangle(row + 1) <= entry) {
        ++row;
      }
      work(row, entry - kernels::triangle(row));
    });
  }
};

}  // namespace xtalk::gpu
