// Linear algebra on packed symmetric matrices, real or complex, for any team. None of it pivots:
// the matrices are definite or dominated by their diagonals. A device may overload these for its
// own team.
#pragma once

#include "kernels/base/team.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

// A tuned `eliminate` may use this many rows past the matrix's last, and one more of scratch.
inline constexpr int kTileRows = 6;

// Eliminates the first `count` unknowns by L D L^T. Leaves L in their columns, 1/D on their
// diagonal, and the Schur complement in the rest.
template <class Team, class Entry>
XT_FUNCTION void eliminate(const Team& team, Entry* matrix, int size, int count,
                           Entry* /*scratch*/) {
  for (int pivot = 0; pivot < count; ++pivot) {
    const Entry reciprocal = inverse(matrix[packed(pivot, pivot)]);
    const int next = pivot + 1;
    team.each_lower(size - next, [&](int row, int column) {
      Entry* entries = matrix + triangle(next + row);
      entries[next + column] = subtract_product(entries[next + column], entries[pivot] * reciprocal,
                                                matrix[triangle(next + column) + pivot]);
    });
    team.each(size - pivot, [&](int row) {
      Entry& entry = matrix[triangle(pivot + row) + pivot];
      entry = row == 0 ? reciprocal : entry * reciprocal;
    });
  }
}

// After `eliminate`: turns each remaining row's first `count` entries into minus the eliminated
// unknowns that go with a unit value of that row's own. It may use the same scratch.
template <class Team, class Entry>
XT_FUNCTION void substitute_back(const Team& team, Entry* matrix, int size, int count,
                                 Entry* /*scratch*/) {
  team.each(size - count, [&](int kept) {
    Entry* solution = matrix + triangle(count + kept);
    for (int column = count - 2; column >= 0; --column) {
      Entry sum = solution[column];
      for (int row = column + 1; row < count; ++row) {
        sum = subtract_product(sum, solution[row], matrix[triangle(row) + column]);
      }
      solution[column] = sum;
    }
  });
}

// A tuned `negated_inverse` of complex entries may take so many pivots in one pass.
template <class T>
inline constexpr int kPivotsTogether = kLanes<T> > 1 ? 4 : 1;

// Replaces the matrix by minus its inverse, with the sweep operator. The scratch holds two columns
// for each pivot of a pass.
template <class Team, class Entry>
XT_APART void negated_inverse(const Team team, Entry* matrix, int size, Entry* scratch) {
  Entry* column = scratch;
  Entry* scaled = scratch + size;
  for (int pivot = 0; pivot < size; ++pivot) {
    const Entry reciprocal = inverse(matrix[packed(pivot, pivot)]);
    team.each(size, [&](int row) {
      column[row] = matrix[packed(row, pivot)];
      scaled[row] = column[row] * reciprocal;
    });
    team.each_lower(size, [&](int row, int other) {
      Entry& entry = matrix[triangle(row) + other];
      entry = subtract_product(entry, column[row], scaled[other]);
    });
    team.each(size, [&](int row) {
      matrix[packed(row, pivot)] = row == pivot ? -reciprocal : scaled[row];
    });
  }
}

// Writes lane l of each of `count` vectors to to(l, index), for the first `lanes`. The places of a
// whole group of kLanes indices must lie side by side, and may all be written.
template <class Team, class T, class To>
XT_INLINE void spread_lanes(const Team& team, const T* vectors, int count, int lanes,
                            const To& to) {
  team.each(count, [&](int index) {
    const LaneArray<T> values = split(vectors[index]);
    for (int lane = 0; lane < lanes; ++lane) {
      *to(lane, index) = values.lane[lane];
    }
  });
}

template <class Entry>
struct Rows {
  const Entry* entries;
  int count;
  int stride;
};

template <class Entry>
struct Product {
  Entry* entries;
  int row_stride;
  int column_stride;
  bool lower;  // the entries above the diagonal may be left out

  XT_INLINE Entry& operator()(int row, int column) const {
    return entries[row * row_stride + column * column_stride];
  }
};

// product(i, j) = sum over k < length of a[i][k] b[j][k].
template <class Team, class Entry>
XT_FUNCTION void multiply_rows(const Team& team, const Rows<Entry>& a, const Rows<Entry>& b,
                               int length, const Product<Entry>& product) {
  team.each(a.count * b.count, [&](int entry) {
    const int row = entry / b.count;
    const int column = entry % b.count;
    Entry sum{};
    for (int k = 0; k < length && (!product.lower || column <= row); ++k) {
      sum = add_product(sum, a.entries[row * a.stride + k], b.entries[column * b.stride + k]);
    }
    product(row, column) = sum;
  });
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
