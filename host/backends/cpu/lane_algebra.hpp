// The kernels' linear algebra, tiled for a CPU's vector registers. Every entry is a whole vector,
// so nothing is shuffled between lanes.
#pragma once

#include "kernels/base/symmetric.hpp"
#include "kernels/line/elements.hpp"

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
inline constexpr int kBandBytes = 144 << 10;

template <class Entry>
void eliminate(const LaneTeam& /*team*/, Entry* matrix, int size, int count, Entry* scratch) {
  constexpr int kHeight = kTileHeight<Entry>;
  constexpr int kChunk = 2 * (6144 / (kHeight * sizeof(Entry)));
  constexpr int kBand = kBandBytes / (kChunk * sizeof(Entry)) / kHeight * kHeight;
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
void substitute_back(const LaneTeam& /*team*/, T* matrix, int size, int count) {
  constexpr int kChunk = 48;
  constexpr int kBand = 2 * (kBandBytes / (2 * kChunk * sizeof(T)));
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
                             const Range& terms, const Product<Entry>& product) {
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
    each_sum([&](int r, int c) XT_INLINE_LAMBDA {
      sum[r][c] = add_product(sum[r][c], held((a.entries + row[r] * a.stride)[k]),
                              held((b.entries + column[c] * b.stride)[k]));
    });
  }
  each_sum([&](int r, int c) XT_INLINE_LAMBDA { product(row[r], column[c]) = sum[r][c]; });
}

template <class Entry>
void multiply_rows(const LaneTeam& /*team*/, Rows<Entry> a, Rows<Entry> b, int length,
                   Product<Entry> product) {
  constexpr int kHeight = kTileHeight<Entry> == kTileRows ? 4 : 2;
  constexpr int kWidth = kTileHeight<Entry> == kTileRows ? 3 : 2;
  const int chunk = larger(kBandBytes / static_cast<int>(b.count * sizeof(Entry)), 48);
  for (int begin = 0; begin < length; begin += chunk) {
    const Range terms{begin, smaller(begin + chunk, length)};
    for (int top = 0; top < a.count; top += kHeight) {
      const int end = product.lower ? smaller(top + kHeight, b.count) : b.count;
      for (int left = 0; left < end; left += kWidth) {
        multiply_tile<kHeight, kWidth>(a, b, top, left, terms, product);
      }
    }
  }
}

// Keeps a large element's share in the second-level cache.
inline constexpr int kElementChunk = 32;

// Two rows of `kColumns` columns: twelve sums for three columns, with registers left for operands.
template <int kColumns, class T>
XT_INLINE void subtract_tile(const Element<T>& element, const Complex<T>* from, Complex<T>* to,
                             int size, int columns, int top, const Range& terms) {
  using RealPart = typename Element<T>::RealPart;
  const int row[2] = {top, smaller(top + 1, size - 1)};
  Complex<T> sum[2][kColumns];
  const auto each_sum = [&](const auto& work) XT_INLINE_LAMBDA {
    XT_UNROLL
    for (int c = 0; c < kColumns; ++c) {
      work(0, c);
      work(1, c);
    }
  };
  each_sum([&](int r, int c) { sum[r][c] = to[row[r] * columns + c]; });
  if (size > kElementChunk) {  // the next tile's sums are far away in memory
    each_sum([&](int r, int c) { prefetch(to + (row[r] + 2) * columns + c); });
  }
  const auto pass = [&](const T* matrix, const auto& subtract) XT_INLINE_LAMBDA {
    const T* factors[2] = {matrix + row[0] * size, matrix + row[1] * size};
    const Complex<T>* operand = from + terms.begin * columns;
    for (int k = terms.begin; k < terms.end; ++k, operand += columns) {
      each_sum([&](int r, int c) { subtract(sum[r][c], held(factors[r][k]), held(operand[c])); });
    }
  };
  const auto subtract_real = [](Complex<T>& total, const T& factor, const Complex<T>& value) {
    total = {total.re - factor * value.re, total.im - factor * value.im};
  };
  pass(element.imaginary, [](Complex<T>& total, const T& factor, const Complex<T>& value) {
    total = {total.re + factor * value.im, total.im - factor * value.re};
  });
  if (element.real_part == RealPart::dense) {
    pass(element.real, subtract_real);
  } else if (element.real_part == RealPart::diagonal && terms.begin == 0) {
    each_sum([&](int r, int c) {
      subtract_real(sum[r][c], element.real[row[r]], from[row[r] * columns + c]);
    });
  }
  each_sum([&](int r, int c) { to[row[r] * columns + c] = sum[r][c]; });
}

template <class T>
void subtract_element(const LaneTeam& /*team*/, const Element<T>& element, const Complex<T>* from,
                      Complex<T>* to, int size, int columns) {
  for (int begin = 0; begin < size; begin += kElementChunk) {
    const Range terms{begin, smaller(begin + kElementChunk, size)};
    // There are at least two columns, so tiles of three and two cover them.
    for (int left = 0; left < columns;) {
      const bool three = columns - left != 2 && columns - left != 4;
      for (int top = 0; top < size; top += 2) {
        if (three) {
          subtract_tile<3>(element, from + left, to + left, size, columns, top, terms);
        } else {
          subtract_tile<2>(element, from + left, to + left, size, columns, top, terms);
        }
      }
      left += three ? 3 : 2;
    }
  }
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
