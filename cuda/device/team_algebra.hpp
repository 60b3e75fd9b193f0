// The kernels' linear algebra for a team of GPU threads, with fewer barriers and fewer loads.
#pragma once

#include "device/thread_team.hpp"
#include "kernels/base/symmetric.hpp"

namespace xtalk::gpu {

inline constexpr int kPanel = 4;
static_assert(kPanel <= kernels::kTileRows + 1, "the scratch must hold a panel");

// Aligned, so that one instruction loads four floats.
template <class Entry>
struct alignas(16) PanelRow {
  Entry at[kPanel];
};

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
// that row of L and the panel's rows of L D, which the whole team reads together.
template <class Entry>
XT_DEVICE void eliminate(const ThreadTeam& team, Entry* matrix, int size, int count,
                         Entry* scratch) {
  using kernels::triangle;
  auto* panel = reinterpret_cast<PanelRow<Entry>*>(scratch);
  for (int left = 0, width = 0; left < size && count > 0; left += width) {
    const bool pivots = left < count;
    const int known = kernels::smaller(left, count);
    width = kernels::smaller((pivots ? count : size) - left, kPanel);
    team.each(known, [&](int k) {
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
      for (int k = 0; k < known; ++k) {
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

// A thread takes a column of every solution, so that a row of L is read once, and side by side.
template <class Entry>
XT_DEVICE void substitute_back(const ThreadTeam& team, Entry* matrix, int size, int count) {
  for (int row = count - 1; row > 0; --row) {
    team.each(row, [&](int column) {
      const Entry factor = matrix[kernels::triangle(row) + column];
      for (int kept = count; kept < size; ++kept) {
        Entry* solution = matrix + kernels::triangle(kept);
        solution[column] = kernels::subtract_product(solution[column], solution[row], factor);
      }
    });
  }
}

}  // namespace xtalk::gpu
