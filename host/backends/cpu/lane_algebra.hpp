// The kernels' linear algebra, tiled for a CPU's vector registers. Every entry is a whole vector,
// so nothing is shuffled between lanes.
#pragma once

#include <utility>

#include "kernels/base/symmetric.hpp"
#include "kernels/model/tables.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

// One thread, which takes the overloads below.
struct LaneTeam : SoloTeam {};

// Loads an operand once. Left alone, GCC reads it from memory for every product, and a core does
// fewer loads than multiply-adds.
template <class T>
XT_INLINE T held(T value) {
#if defined(__x86_64__) && !defined(__clang__)
  if constexpr (kLanes < T >> 1) {
    typename T::register_type bits = value;
    asm("" : "+v"(bits));
    return bits;
  }
#endif
  return value;
}
template <class T>
XT_INLINE Complex<T> held(const Complex<T>& value) {
  return {held(value.re), held(value.im)};
}

// Into the second-level cache.
XT_INLINE void prefetch_far(const void* address) { __builtin_prefetch(address, 0, 2); }

// Vector registers. The processors that have 32 also have twice the second-level cache.
template <class T>
inline constexpr int kRegisters = sizeof(T) > 32 ? 32 : 16;
template <class T>
inline constexpr int kRegisters<Complex<T>> = kRegisters<T>;

// A tile of `eliminate` has two columns, and as many rows as leave registers for the operands.
template <class Entry>
inline constexpr int kTileHeight = kTileRows;
template <class T>
inline constexpr int kTileHeight<Complex<T>> = 2;

// Some rows while they are being factorised: their entries, and their part of L D.
template <class Entry>
struct RowBlock {
  int top;
  Entry* rows[kTileHeight<Entry>];
  Entry* panel;  // [column][row]
  Entry* reciprocals;
};

// Subtracts the terms `from` to `to` from two columns of the block, and with `finish` divides them
// by their pivots. Above the diagonal it works on a later row's entries, and stores none of them.
// An inner tile lies below the diagonal, and finishes both columns or neither.
template <bool kInner, class Entry>
XT_INLINE void eliminate_tile(const Entry* matrix, const RowBlock<Entry>& block, int left, int from,
                              int to, bool finish, int count) {
  constexpr int kHeight = kTileHeight<Entry>;
  const Entry* earlier[2] = {matrix + triangle(left), matrix + triangle(left + 1)};
  Entry sum[kHeight][2];
  XT_UNROLL
  for (int r = 0; r < kHeight; ++r) {
    sum[r][0] = block.rows[r][left];
    sum[r][1] = block.rows[r][left + 1];
  }
  for (int k = from; k < to; ++k) {
    const Entry factors[2] = {held(earlier[0][k]), held(earlier[1][k])};
    prefetch(earlier[1] + left + 2 + k);  // the next tile's two rows
    prefetch(earlier[1] + 2 * left + 5 + k);
    XT_UNROLL
    for (int r = 0; r < kHeight; ++r) {
      const Entry scaled = held(block.panel[k * kHeight + r]);
      sum[r][0] = subtract_product(sum[r][0], scaled, factors[0]);
      sum[r][1] = subtract_product(sum[r][1], scaled, factors[1]);
    }
  }
  // Copies, since the compiler must assume that a store to a vector changes them.
  const Entry reciprocals[2] = {block.reciprocals[left], block.reciprocals[left + 1]};
  const Entry between = earlier[1][left];
  XT_UNROLL
  for (int c = 0; c < 2; ++c) {
    const int column = left + c;
    XT_UNROLL
    for (int r = 0; r < kHeight; ++r) {
      const int below = kInner ? 1 : block.top + r - column;
      if (below < 0) {
        continue;
      }
      if (!finish || (!kInner && column >= count)) {
        block.rows[r][column] = sum[r][c];
      } else if (below == 0) {
        block.rows[r][column] = block.reciprocals[column] = inverse(sum[r][c]);
      } else {
        block.panel[column * kHeight + r] = sum[r][c];
        block.rows[r][column] = sum[r][c] * (kInner ? reciprocals[c] : block.reciprocals[column]);
        if (c == 0) {
          sum[r][1] = subtract_product(sum[r][1], sum[r][0], kInner ? between : earlier[1][column]);
        }
      }
    }
  }
}

// In this and the next, long sums go in chunks that stay in the first-level cache, and what they
// multiply goes in bands of rows that stay in the second.
template <class Entry>
inline constexpr int kBandBytes = kRegisters<Entry>*(9 << 10);

template <class Entry>
void eliminate(const LaneTeam& /*team*/, Entry* matrix, int size, int count, Entry* scratch) {
  constexpr int kHeight = kTileHeight<Entry>;
  constexpr int kChunk = 2 * (6144 / (kHeight * sizeof(Entry)));
  constexpr int kBand = kBandBytes<Entry> / (kChunk * sizeof(Entry)) / kHeight * kHeight;
  if (count == 0) {
    return;
  }
  const int rows = groups_of(kHeight, size) * kHeight;
  for (int entry = triangle(size); entry < triangle(rows); ++entry) {
    matrix[entry] = Entry{};
  }
  Entry* reciprocals = scratch + kHeight * rows;
  Entry pivots[kChunk];
  for (int from = 0; from < count; from += kChunk) {
    const int to = smaller(from + kChunk, count);
    for (int begin = from, end = 0; begin < rows; begin = end) {
      end = (larger(begin, to) / kHeight) * kHeight + kBand;
      for (int k = from; k < to && begin != from; ++k) {
        pivots[k - from] = inverse(reciprocals[k]);
      }
      for (int top = begin / kHeight * kHeight; top < rows; top += kHeight) {
        RowBlock<Entry> block{top, {}, scratch, reciprocals};
        for (int r = 0; r < kHeight; ++r) {
          block.rows[r] = matrix + triangle(top + r);
          for (int k = from; k < to && begin != from; ++k) {
            block.panel[k * kHeight + r] = block.rows[r][k] * pivots[k - from];
          }
        }
        int left = begin;
        for (; left + 1 < smaller(top, to); left += 2) {
          eliminate_tile<true>(matrix, block, left, from, left, true, count);
        }
        for (; left >= to && left + 1 < smaller(top, end); left += 2) {
          eliminate_tile<true>(matrix, block, left, from, to, false, count);
        }
        for (; left < smaller(top + kHeight, end); left += 2) {
          eliminate_tile<false>(matrix, block, left, from, smaller(left, to), left < to, count);
        }
      }
    }
  }
}

// In the tiles below, an index past the end repeats the last one, which only repeats its result.

// Subtracts the rows `from` to `to` of L from two columns of five solutions, and finishes the
// columns if they lie among those rows.
template <class T>
XT_INLINE void substitute_tile(T* matrix, int top, int size, int column, int from, int to) {
  constexpr int kRows = 5;
  T* solutions[kRows];
  T sum[kRows][2];
  XT_UNROLL
  for (int r = 0; r < kRows; ++r) {
    solutions[r] = matrix + triangle(smaller(top + r, size - 1));
    sum[r][0] = solutions[r][column];
    sum[r][1] = solutions[r][column + 1];
  }
  const T* factors = matrix + triangle(to - 1) + column;
  for (int row = to - 1; row >= larger(from, column + 2); factors -= row--) {
    const T pair[2] = {held(factors[0]), held(factors[1])};
    XT_UNROLL
    for (int r = 0; r < kRows; ++r) {
      const T known = held(solutions[r][row]);
      sum[r][0] = subtract_product(sum[r][0], known, pair[0]);
      sum[r][1] = subtract_product(sum[r][1], known, pair[1]);
    }
  }
  XT_UNROLL
  for (int r = 0; r < kRows; ++r) {
    solutions[r][column] =
        column < from ? sum[r][0] : subtract_product(sum[r][0], sum[r][1], factors[0]);
    solutions[r][column + 1] = sum[r][1];
  }
}

// `count` is even.
template <class T>
void substitute_back(const LaneTeam& /*team*/, T* matrix, int size, int count, T* /*scratch*/) {
  constexpr int kChunk = 48;
  constexpr int kBand = 2 * (kBandBytes<T> / (2 * kChunk * sizeof(T)));
  for (int to = count; to > 0; to -= kChunk) {
    for (int end = to; end > 0; end -= kBand) {
      for (int top = count; top < size; top += 5) {
        for (int column = end - 2; column >= larger(end - kBand, 0); column -= 2) {
          substitute_tile(matrix, top, size, column, larger(to - kChunk, 0), to);
        }
      }
    }
  }
}

// Adds the terms in `terms` to a tile of the product, which the first of them start afresh.
template <int kHeight, int kWidth, class Entry>
XT_INLINE void multiply_tile(const Rows<Entry>& a, const Rows<Entry>& b, int top, int left,
                             const Range& terms, const Entry* coming,
                             const Product<Entry>& product) {
  int row[kHeight];
  int column[kWidth];
  Entry sum[kHeight][kWidth];
  const auto each_sum = [&](const auto& work) XT_INLINE_LAMBDA {
    XT_UNROLL
    for (int r = 0; r < kHeight; ++r) {
      XT_UNROLL
      for (int c = 0; c < kWidth; ++c) {
        work(r, c);
      }
    }
  };
  each_sum([&](int r, int c) XT_INLINE_LAMBDA {
    row[r] = smaller(top + r, a.count - 1);
    column[c] = smaller(left + c, b.count - 1);
    sum[r][c] = terms.begin == 0 ? Entry{} : product(row[r], column[c]);
  });
  if (terms.begin > 0 && left + 2 * kWidth <= b.count) {  // a long product's next tile
    each_sum([&](int r, int c)
                 XT_INLINE_LAMBDA { prefetch(&product(row[r], column[c] + kWidth)); });
  }
  for (int k = terms.begin; k < terms.end; ++k) {
    prefetch_far(coming + k);
    each_sum([&](int r, int c) XT_INLINE_LAMBDA {
      sum[r][c] = add_product(sum[r][c], held((a.entries + row[r] * a.stride)[k]),
                              held((b.entries + column[c] * b.stride)[k]));
    });
  }
  each_sum([&](int r, int c) XT_INLINE_LAMBDA { product(row[r], column[c]) = sum[r][c]; });
}

template <int kHeight, int kWidth, class Entry>
void multiply_in_tiles(Rows<Entry> a, Rows<Entry> b, int length, Product<Entry> product) {
  constexpr int kChunk = 3072 / sizeof(Entry);
  const int chunk = groups_of(larger(groups_of(kChunk, length), 1), length);
  const int band = kBandBytes<Entry> / (kChunk * sizeof(Entry)) / kWidth * kWidth;
  for (int begin = 0; begin < length; begin += chunk) {
    const Range terms{begin, smaller(begin + chunk, length)};
    for (int first = 0; first < b.count; first += band) {
      for (int top = product.lower ? first / kHeight * kHeight : 0; top < a.count; top += kHeight) {
        const int end =
            smaller(first + band, product.lower ? smaller(top + kHeight, b.count) : b.count);
        for (int left = first, below = top + kHeight; left < end; left += kWidth, ++below) {
          const int coming = smaller(below, smaller(top + 2 * kHeight, a.count) - 1);
          multiply_tile<kHeight, kWidth>(a, b, top, left, terms, a.entries + coming * a.stride,
                                         product);
        }
      }
    }
  }
}

template <class Entry>
void multiply_rows(const LaneTeam& /*team*/, Rows<Entry> a, Rows<Entry> b, int length,
                   Product<Entry> product) {
  constexpr int kFewColumns = 32;
  if constexpr (kTileHeight<Entry> != kTileRows) {
    multiply_in_tiles<2, 2>(a, b, length, product);
  } else if (kRegisters<Entry> == 16 || b.count <= kFewColumns) {
    multiply_in_tiles<4, 3>(a, b, length, product);
  } else if constexpr (kRegisters<Entry> > 16) {
    multiply_in_tiles<6, 4>(a, b, length, product);
  }
}

// With one taken from the pivot in its column, a sweep changes every entry alike, and leaves 2 too
// much on the diagonal. That suits entries that are not far above one.
template <class T>
requires(kLanes<T> > 1) void negated_inverse(const LaneTeam& /*team*/, Complex<T>* matrix, int size,
                                             Complex<T>* scratch) {
  constexpr int kPivots = kPivotsTogether<T>;
  Complex<T>* const columns = scratch;  // [row][pivot]
  Complex<T>* const scaled = scratch + kPivots * size;
  for (int first = 0; first < size; first += kPivots) {
    for (int p = 0; p < kPivots; ++p) {
      const int pivot = first + p;
      for (int row = 0; row < size; ++row) {
        Complex<T> entry = pivot < size ? matrix[packed(row, pivot)] : complex_zero<T>();
        for (int k = 0; k < p && pivot < size; ++k) {
          entry = subtract_product(entry, columns[row * kPivots + k], scaled[pivot * kPivots + k]);
        }
        columns[row * kPivots + p] = entry;
      }
      Complex<T> reciprocal = complex_zero<T>();
      if (pivot < size) {
        reciprocal = inverse(columns[pivot * kPivots + p]);
        columns[pivot * kPivots + p].re -= broadcast<T>(1);
        matrix[packed(pivot, pivot)].re -= broadcast<T>(2);
      }
      for (int row = 0; row < size; ++row) {
        scaled[row * kPivots + p] = columns[row * kPivots + p] * reciprocal;
      }
    }
    for (int row = 0; row < size; ++row) {
      Complex<T> own[kPivots];
      XT_UNROLL
      for (int p = 0; p < kPivots; ++p) {
        own[p] = columns[row * kPivots + p];
      }
      Complex<T>* entries = matrix + triangle(row);
      for (int column = 0; column <= row; ++column) {
        Complex<T> sums[2] = {entries[column], complex_zero<T>()};
        XT_UNROLL
        for (int p = 0; p < kPivots; ++p) {
          sums[p % 2] = subtract_product(sums[p % 2], own[p], held(scaled[column * kPivots + p]));
        }
        entries[column] = sums[0] + sums[1];
      }
    }
  }
}

// Exchanges the upper `kHalf` lanes of each block of the first with the lower ones of the second.
template <int kHalf, class T, int... kLane>
XT_INLINE void exchange_lanes(T& first, T& second, std::integer_sequence<int, kLane...> /*lanes*/) {
  const typename T::register_type a = first;
  const typename T::register_type b = second;
  first =
      __builtin_shufflevector(a, b, ((kLane & kHalf) == 0 ? kLane : kLane - kHalf + kLanes<T>)...);
  second =
      __builtin_shufflevector(a, b, ((kLane & kHalf) == 0 ? kLane + kHalf : kLane + kLanes<T>)...);
}

template <int kHalf, class T>
XT_INLINE void transpose_lanes(T* square) {
  if constexpr (kHalf > 0) {
    XT_UNROLL
    for (int row = 0; row < kLanes<T>; ++row) {
      if ((row & kHalf) == 0) {
        exchange_lanes<kHalf>(square[row], square[row + kHalf],
                              std::make_integer_sequence<int, kLanes<T>>{});
      }
    }
    transpose_lanes<kHalf / 2>(square);
  }
}

template <class T, class To>
requires(kLanes<T> > 1) XT_INLINE void spread_lanes(const LaneTeam& /*team*/, const T* vectors,
                                                    int count, int lanes, const To& to) {
  for (int first = 0; first < count; first += kLanes<T>) {
    T square[kLanes<T>];
    XT_UNROLL
    for (int row = 0; row < kLanes<T>; ++row) {
      square[row] = vectors[smaller(first + row, count - 1)];
    }
    transpose_lanes<kLanes<T> / 2>(square);
    XT_UNROLL
    for (int lane = 0; lane < kLanes<T>; ++lane) {
      if (lane < lanes) {
        store(square[lane], to(lane, first));
      }
    }
  }
}

// Undoes `spread_lanes`, for all the lanes. It reads whole groups.
template <class T, class From>
void gather_lanes(const From& from, int count, T* vectors) {
  for (int first = 0; first < count; first += kLanes<T>) {
    T square[kLanes<T>];
    XT_UNROLL
    for (int lane = 0; lane < kLanes<T>; ++lane) {
      square[lane] = load<T>(from(lane, first));
    }
    transpose_lanes<kLanes<T> / 2>(square);
    XT_UNROLL
    for (int row = 0; row < kLanes<T>; ++row) {
      if (first + row < count) {
        vectors[first + row] = square[row];
      }
    }
  }
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
