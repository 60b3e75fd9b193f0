// The kernels' factorisation for a team of GPU threads, with fewer barriers and fewer loads.
#pragma once

#include "device/tiles.hpp"
#include "kernels/base/symmetric.hpp"

namespace xtalk::gpu {

inline constexpr int kPanel = kSquare;
static_assert(kPanel + 1 <= kernels::kTileRows + 1, "the scratch must hold a panel and the pivots");

template <class Entry>
using PanelRow = Four<Entry>;

// Finishes one row of a panel: its entries of L, and 1/D if it is row `own` of the diagonal block.
// Every thread factors that block for itself, which saves a barrier for each pivot.
template <class Entry>
XT_DEVICE void factor_row(const PanelRow<Entry>* diagonal, int width, int own, Entry* entries) {
  PanelRow<Entry> block[kPanel] = {};
  PanelRow<Entry> row{};
#pragma unroll
  for (int c = 0; c < kPanel; ++c) {
    if (c < width) {
      block[c] = diagonal[c];
      row.at[c] = c <= own ? entries[c] : Entry{};
    }
  }
#pragma unroll
  for (int c = 0; c < kPanel; ++c) {
    if (c < width && c <= own) {
      const Entry reciprocal = kernels::inverse(block[c].at[c]);
      entries[c] = c == own ? reciprocal : row.at[c] * reciprocal;
#pragma unroll
      for (int later = c + 1; later < kPanel; ++later) {
        const Entry factor = block[later].at[c] * reciprocal;
        row.at[later] = kernels::subtract_product(row.at[later], row.at[c], factor);
#pragma unroll
        for (int r = later; r < kPanel; ++r) {
          block[r].at[later] =
              kernels::subtract_product(block[r].at[later], block[r].at[c], factor);
        }
      }
    }
  }
}

template <class Space, class Entry>
XT_DEVICE_APART void factor_rows(ThreadTeam team, Entry* matrix, int size, int left, int width,
                                 const PanelRow<Entry>* panel) {
  team.each(size - left, [&](int r) {
    factor_row(Space::at(panel) + left, width, r,
               Space::at(matrix) + kernels::triangle(left + r) + left);
  });
}

// A panel's entries in two rows, while a thread sums them.
template <class Entry>
struct TwoRows {
  PanelRow<Entry> sums[2];

  template <class Work>
  XT_DEVICE void each(const Work& work) {
#pragma unroll
    for (int row = 0; row < 2; ++row) {
#pragma unroll
      for (int c = 0; c < kPanel; ++c) {
        work(row, c, sums[row].at[c]);
      }
    }
  }

  XT_DEVICE void subtract(const Entry first, const Entry second, const PanelRow<Entry> factors) {
    each([&](int row, int c, Entry& sum) {
      sum = kernels::subtract_product(sum, row == 0 ? first : second, factors.at[c]);
    });
  }
};

// Left-looking, a panel of columns at a time. A thread sums two rows of the panel, from those rows
// of L and the panel's rows of L D, which the whole team reads together. All columns before these
// must have been subtracted from them.
template <class Space, class Entry>
XT_DEVICE_APART void eliminate_panels(ThreadTeam team, Entry* entries, int size, int count,
                                      kernels::Range range, Entry* scratch) {
  using kernels::triangle;
  Entry* matrix = Space::at(entries);
  auto* panel = reinterpret_cast<PanelRow<Entry>*>(Space::at(scratch));
  for (int left = range.begin, width = 0; left < range.end; left += width) {
    const bool pivots = left < count;
    const int known = kernels::smaller(left, count);
    width =
        kernels::smaller((pivots ? kernels::smaller(count, range.end) : range.end) - left, kPanel);
    team.each(known - range.begin, [&](int index) {
      const int k = range.begin + index;
      const Entry pivot = kernels::inverse(matrix[triangle(k) + k]);
      PanelRow<Entry> scaled;
#pragma unroll
      for (int c = 0; c < kPanel; ++c) {
        scaled.at[c] = c < width ? matrix[triangle(left + c) + k] * pivot : Entry{};
      }
      panel[k] = scaled;
    });
    const int half = kernels::groups_of(2, size - left);
    team.each(half, [&](int task) {
      const int r[2] = {task, task + half < size - left ? task + half : task};
      Entry* const rows[2] = {matrix + triangle(left + r[0]), matrix + triangle(left + r[1])};
      const auto has = [&](int row, int c) { return c < width && c <= r[row]; };
      TwoRows<Entry> two;
      two.each(
          [&](int row, int c, Entry& sum) { sum = has(row, c) ? rows[row][left + c] : Entry{}; });
#pragma unroll 4
      for (int k = range.begin; k < known; ++k) {
        two.subtract(rows[0][k], rows[1][k], panel[k]);
      }
      two.each([&](int row, int c, const Entry& sum) {
        if (has(row, c)) {
          rows[row][left + c] = sum;
        }
        if (r[row] < width) {
          panel[left + r[row]].at[c] = sum;
        }
      });
    });
    if (pivots) {
      factor_rows<Space>(team, matrix, size, left, width, panel);
    }
  }
}

// Subtracts L D L^T of the columns before the range from those in it.
template <class Entry>
XT_DEVICE_APART void subtract_known(ThreadTeam team, Entry* matrix, int size, kernels::Range range,
                                    Entry* pivots) {
  const int known = range.begin;
  const auto at = [&](int row, int k) -> Entry& {
    return matrix[kernels::triangle(known + row) + k];
  };
  team.each(known, [&](int k) { pivots[k] = kernels::inverse(matrix[kernels::triangle(k) + k]); });
  multiply_tiles<Entry, Runs::along_sums, Runs::along_sums>(
      team, {size - known, range.size(), known, true}, at,
      [&](int column, int k) { return at(column, k) * pivots[k]; },
      [&](int row, int column, const Entry& sum) { at(row, known + column) -= sum; });
}

template <class Entry>
XT_DEVICE void eliminate(const ThreadTeam& team, Entry* matrix, int size, int count,
                         Entry* scratch) {
  if (count == 0) {
    return;
  }
  const bool blocks = team.tiles && count > kTile;
  if (!blocks && are_shared(matrix, scratch)) {
    eliminate_panels<InShared>(team, matrix, size, count, {0, size}, scratch);
    return;
  }
  for (kernels::Range range{0, 0}; range.end < size;) {
    range = {range.end,
             blocks && range.end < count ? kernels::smaller(range.end + kTile, count) : size};
    if (range.begin > 0) {
      subtract_known(team, matrix, size, range, scratch + kPanel * size);
    }
    if (range.begin < count) {
      eliminate_panels<Anywhere>(team, matrix, size, count, range, scratch);
    }
  }
}

// Within a range of columns, from which all later ones have been subtracted. A thread sums a panel
// of two solutions in registers, from the panel's columns of L, which the whole team reads
// together.
template <class Space, class Entry>
XT_DEVICE_APART void substitute_panels(ThreadTeam team, Entry* entries, int size, int count,
                                       kernels::Range range, Entry* scratch) {
  using kernels::triangle;
  Entry* matrix = Space::at(entries);
  auto* panel = reinterpret_cast<PanelRow<Entry>*>(Space::at(scratch));
  for (int right = range.end; right > range.begin; right -= kPanel) {
    const int width = kernels::smaller(right - range.begin, kPanel);
    const int left = right - width;
    team.each(range.end - left, [&](int r) {
      PanelRow<Entry> factors;
#pragma unroll
      for (int c = 0; c < kPanel; ++c) {
        factors.at[c] = c < width && c < r ? matrix[triangle(left + r) + left + c] : Entry{};
      }
      panel[r] = factors;
    });
    team.each(kernels::groups_of(2, size - count), [&](int task) {
      Entry* const solutions[2] = {
          matrix + triangle(count + 2 * task) + left,
          matrix + triangle(kernels::smaller(count + 2 * task + 1, size - 1)) + left};
      TwoRows<Entry> two;
      two.each([&](int s, int c, Entry& sum) { sum = c < width ? solutions[s][c] : Entry{}; });
#pragma unroll 2
      for (int r = width; r < range.end - left; ++r) {
        two.subtract(solutions[0][r], solutions[1][r], panel[r]);
      }
#pragma unroll
      for (int r = kPanel - 1; r > 0; --r) {
        if (r < width) {
          two.subtract(two.sums[0].at[r], two.sums[1].at[r], panel[r]);
        }
      }
      two.each([&](int s, int c, const Entry& sum) {
        if (c < width) {
          solutions[s][c] = sum;
        }
      });
    });
  }
}

// Subtracts the solutions' columns after the range from those in it.
template <class Entry>
XT_DEVICE_APART void subtract_solved(ThreadTeam team, Entry* matrix, int size, int count,
                                     kernels::Range range) {
  using kernels::triangle;
  multiply_tiles<Entry, Runs::along_sums, Runs::across_sums>(
      team, {size - count, range.size(), count - range.end, false},
      [&](int kept, int k) { return matrix[triangle(count + kept) + range.end + k]; },
      [&](int column, int k) { return matrix[triangle(range.end + k) + range.begin + column]; },
      [&](int kept, int column, const Entry& sum) {
        matrix[triangle(count + kept) + range.begin + column] -= sum;
      });
}

template <class Entry>
XT_DEVICE void substitute_back(const ThreadTeam& team, Entry* matrix, int size, int count,
                               Entry* scratch) {
  if (!team.tiles && are_shared(matrix, scratch)) {
    substitute_panels<InShared>(team, matrix, size, count, {0, count}, scratch);
    return;
  }
  for (kernels::Range range{count, count}; range.begin > 0;) {
    range = {team.tiles ? kernels::larger(range.begin - kTile, 0) : 0, range.begin};
    if (range.end < count) {
      subtract_solved(team, matrix, size, count, range);
    }
    substitute_panels<Anywhere>(team, matrix, size, count, range, scratch);
  }
}

}  // namespace xtalk::gpu
