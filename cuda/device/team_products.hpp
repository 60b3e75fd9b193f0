// The kernels' matrix products for a team of GPU threads, each with a square of sums in registers.
#pragma once

#include <cstdint>

#include "device/tiles.hpp"
#include "kernels/base/symmetric.hpp"

namespace xtalk::gpu {

using kernels::Product;
using kernels::Rows;

// Neighbours in a row, which one instruction loads.
template <class Entry, int kCount>
struct alignas(kCount * alignof(Entry)) Terms {
  Entry at[kCount];
};

template <class Space, int kTogether, class Entry>
XT_DEVICE void multiply_squares(const ThreadTeam& team, const Rows<Entry>& a, const Rows<Entry>& b,
                                const ProductShape& shape, const Product<Entry>& product) {
  const int across = kernels::groups_of(kSquare, b.count);
  team.each(kernels::groups_of(kSquare, a.count) * across, [&](int square) {
    const int top = square / across * kSquare;
    const int left = square % across * kSquare;
    if (shape.lower && left > top) {
      return;
    }
    const auto read = [](const Rows<Entry>& rows, int first, int k, Four<Entry>(&to)[kTogether]) {
#pragma unroll
      for (int r = 0; r < kSquare; ++r) {
        const auto terms = *reinterpret_cast<const Terms<Entry, kTogether>*>(
            Space::at(rows.entries) + kernels::smaller(first + r, rows.count - 1) * rows.stride +
            k);
#pragma unroll
        for (int term = 0; term < kTogether; ++term) {
          to[term].at[r] = terms.at[term];
        }
      }
    };
    Four<Entry> sums[kSquare] = {};
#pragma unroll 1
    for (int k = 0; k < shape.length; k += kTogether) {
      Four<Entry> firsts[kTogether];
      Four<Entry> seconds[kTogether];
      read(a, top, k, firsts);
      read(b, left, k, seconds);
#pragma unroll
      for (int term = 0; term < kTogether; ++term) {
        add_outer_product(firsts[term], seconds[term], sums);
      }
    }
    finish_square(shape, top, left, sums,
                  [&](int row, int column, const Entry& sum) { product(row, column) = sum; });
  });
}

template <class Space, class Entry>
XT_DEVICE_APART void multiply_small(ThreadTeam team, Rows<Entry> a, Rows<Entry> b,
                                    ProductShape shape, Product<Entry> product) {
  multiply_squares<Space, 1>(team, a, b, shape, product);
}

template <class Space>
XT_DEVICE_APART void multiply_in_twos(ThreadTeam team, Rows<float> a, Rows<float> b,
                                      ProductShape shape, Product<float> product) {
  multiply_squares<Space, 2>(team, a, b, shape, product);
}

XT_DEVICE bool is_in_twos(const Rows<float>& rows, int length) {
  return length % 2 == 0 && rows.stride % 2 == 0 &&
         reinterpret_cast<std::uintptr_t>(rows.entries) % sizeof(Terms<float, 2>) == 0;
}

template <class Space, class Entry>
XT_DEVICE void multiply_in(const ThreadTeam& team, const Rows<Entry>& a, const Rows<Entry>& b,
                           const ProductShape& shape, const Product<Entry>& product) {
  if constexpr (std::is_same_v<Entry, float>) {
    if (is_in_twos(a, shape.length) && is_in_twos(b, shape.length)) {
      multiply_in_twos<Space>(team, a, b, shape, product);
      return;
    }
  }
  multiply_small<Space>(team, a, b, shape, product);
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
    multiply_in<InShared>(team, a, b, shape, product);
  } else {
    multiply_in<Anywhere>(team, a, b, shape, product);
  }
}

}  // namespace xtalk::gpu
