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

// Left-looking, a panel of columns at a time. A thread sums one row of the panel in registers, from
// that row of L and the panel's rows of L D, which the whole team reads together. All columns
// before these must have been subtracted from them.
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
    team.each(size - left, [&](int r) {
      Entry* row = matrix + triangle(left + r);
      const int columns = kernels::smaller(width, r + 1);
      PanelRow<Entry> sum;
#pragma unroll
      for (int c = 0; c < kPanel; ++c) {
        sum.at[c] = c < columns ? row[left + c] : Entry{};
      }
#pragma unroll 4
      for (int k = range.begin; k < known; ++k) {
        const PanelRow<Entry> scaled = panel[k];
#pragma unroll
        for (int c = 0; c < kPanel; ++c) {
          sum.at[c] = kernels::subtract_product(sum.at[c], row[k], scaled.at[c]);
        }
      }
#pragma unroll
      for (int c = 0; c < kPanel; ++c) {
        if (c < columns) {
          row[left + c] = sum.at[c];
        }
      }
      if (r < width) {
        panel[left + r] = sum;
      }
    });
    if (pivots) {
      team.each(size - left, [&](int r) {
        factor_row(panel + left, width, r, matrix + triangle(left + r) + left);
      });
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

// Within a range of columns, from which all later ones have been subtracted. A thread takes one
// column of a few solutions, so that a row of L is read side by side.
template <class Space, class Entry>
XT_DEVICE_APART void substitute_columns(ThreadTeam team, Entry* entries, int size, int count,
                                        kernels::Range range) {
  Entry* matrix = Space::at(entries);
  for (int row = range.end - 1; row > range.begin; --row) {
    const int columns = row - range.begin;
    team.each(columns * kernels::groups_of(kSquare, size - count), [&](int task) {
      const int column = range.begin + task % columns;
      const int first = count + task / columns * kSquare;
      const Entry factor = matrix[kernels::triangle(row) + column];
#pragma unroll
      for (int kept = first; kept < first + kSquare; ++kept) {
        if (Entry* solution = matrix + kernels::triangle(kept); kept < size) {
          solution[column] = kernels::subtract_product(solution[column], solution[row], factor);
        }
      }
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
XT_DEVICE void substitute_back(const ThreadTeam& team, Entry* matrix, int size, int count) {
  if (!team.tiles && are_shared(matrix)) {
    substitute_columns<InShared>(team, matrix, size, count, {0, count});
    return;
  }
  for (kernels::Range range{count, count}; range.begin > 0;) {
    range = {team.tiles ? kernels::larger(range.begin - kTile, 0) : 0, range.begin};
    if (range.end < count) {
      subtract_solved(team, matrix, size, count, range);
    }
    substitute_columns<Anywhere>(team, matrix, size, count, range);
  }
}

}  // namespace xtalk::gpu
