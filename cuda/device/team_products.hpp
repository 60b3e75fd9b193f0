// The kernels' matrix products for a team of GPU threads, each with a square of sums in registers.
#pragma once

#include "device/tiles.hpp"
#include "kernels/base/symmetric.hpp"

namespace xtalk::gpu {

using kernels::Product;
using kernels::Rows;

template <class Space, class Entry>
XT_DEVICE_APART void multiply_small(ThreadTeam team, Rows<Entry> a, Rows<Entry> b,
                                    ProductShape shape, Product<Entry> product) {
  const int across = kernels::groups_of(kSquare, b.count);
  team.each(kernels::groups_of(kSquare, a.count) * across, [&](int square) {
    const int top = square / across * kSquare;
    const int left = square % across * kSquare;
    if (shape.lower && left > top) {
      return;
    }
    const auto terms = [](const Rows<Entry>& rows, int first, int k) {
      Four<Entry> four;
#pragma unroll
      for (int r = 0; r < kSquare; ++r) {
        four.at[r] =
            Space::at(rows.entries)[kernels::smaller(first + r, rows.count - 1) * rows.stride + k];
      }
      return four;
    };
    Four<Entry> sums[kSquare] = {};
#pragma unroll 1
    for (int k = 0; k < shape.length; ++k) {
      add_outer_product(terms(a, top, k), terms(b, left, k), sums);
    }
    finish_square(shape, top, left, sums,
                  [&](int row, int column, const Entry& sum) { product(row, column) = sum; });
  });
}

template <class Entry>
XT_DEVICE_APART void multiply_large(ThreadTeam team, Rows<Entry> a, Rows<Entry> b,
                                    ProductShape shape, Product<Entry> product) {
  multiply_tiles<Entry, Runs::along_sums, Runs::along_sums>(
      team, shape, [&](int row, int k) { return a.entries[row * a.stride + k]; },
      [&](int column, int k) { return b.entries[column * b.stride + k]; },
      [&](int row, int column, const Entry& sum) { product(row, column) = sum; });
}

template <class Entry>
XT_DEVICE void multiply_rows(const ThreadTeam& team, const Rows<Entry>& a, const Rows<Entry>& b,
                             int length, const Product<Entry>& product) {
  const ProductShape shape{a.count, b.count, length, product.lower};
  if (team.tiles && b.count > kTile / 2) {
    multiply_large(team, a, b, shape, product);
  } else if (are_shared(a.entries, b.entries)) {
    multiply_small<InShared>(team, a, b, shape, product);
  } else {
    multiply_small<Anywhere>(team, a, b, shape, product);
  }
}

}  // namespace xtalk::gpu
