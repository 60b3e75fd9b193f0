// A segment's chain matrix, solved at a few Chebyshev nodes of a band and interpolated between
// them. It is smooth in frequency where the response is not, and knows nothing of the terminations.
// It is kept as [row][node][column][real, imaginary], with the voltages before the currents.
#pragma once

#include "kernels/network/cascade.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

XT_INLINE std::size_t chain_values(int coordinates, int nodes) {
  return std::size_t{8} * coordinates * coordinates * nodes;
}

XT_INLINE std::size_t entries_for_chain(int coordinates) {
  return std::size_t{6} * coordinates * coordinates;
}

// For the group's nodes, one a lane. `memory` has room for `entries_for_chain`.
template <class Team, class T>
XT_FUNCTION void solve_chain(const Team& team, const ElementSource<T>& source, const Band& band,
                             const FrequencyGroup& group, const Element<T>& series,
                             const Element<T>& shunt, Complex<T>* memory, Scalar<T>* chains) {
  const int size = 2 * source.model.coordinates.size;
  const Front<T> front{memory, size / 2, size, 0, size};
  team.each(size * size, [&](int entry) {
    memory[entry] = from_real(broadcast<T>(entry % (size + 1) == 0 ? 1 : 0));
  });
  cascade_span(team, source, band, 0, series, shunt, front);
  const int nodes = band.nodes.size();
  Scalar<T>* first = chains + band.chain_offset + (group.first - band.nodes.begin) * 2 * size;
  team.each_of(size, 2 * size, [&](int row) {
    return [&, from = &memory[row * size].re,
            to = first + static_cast<std::size_t>(row) * nodes * 2 * size](int part) {
      const LaneArray<T> lanes = split(from[part]);
      for (int lane = 0; lane < group.count; ++lane) {
        to[lane * 2 * size + part] = lanes.lane[lane];
      }
    };
  });
}

// By the barycentric formula (Berrut and Trefethen, "Barycentric Lagrange interpolation"). The
// nodes are those of the second kind, whose weights are 1 and -1 in turn, and half that at the
// ends.
template <class T>
XT_FUNCTION void find_node_weights(const Model& model, const Band& band,
                                   const FrequencyGroup& group, T* weights) {
  using std::abs;
  const int nodes = band.nodes.size();
  const double per_top = 1 / (2 * kPi * model.frequencies[band.frequencies.end - 1]);
  const T place = omega_of<T>(model, group) * broadcast<T>(per_top);
  const T least = broadcast<T>(1e-20);
  T sum = broadcast<T>(0);
  for (int node = 0; node < nodes; ++node) {
    const T apart =
        place - broadcast<T>(2 * kPi * model.frequencies[band.nodes.begin + node] * per_top);
    sum += weights[node] =
        broadcast<T>((node % 2 == 0 ? 1 : -1) * (node == 0 || node == nodes - 1 ? 0.5 : 1)) /
        select(abs(apart) < least, least, apart);
  }
  for (int node = 0; node < nodes; ++node) {
    weights[node] /= sum;
  }
}

// Interpolates `count` rows of the matrix into scratch.chain_rows, a few entries at a time.
template <class Team, class T>
XT_INLINE void interpolate_rows(const Team& team, const Scalar<T>* values, int count, int width,
                                int nodes, const LineScratch<T>& scratch) {
  constexpr int kTogether = kLanes < T >> 1 ? 8 : 4;
  const int parts = 2 * width;
  const T* const weights = scratch.node_weights;
  team.each_of(count, groups_of(kTogether, parts), [&](int row) {
    return [=, from = values + static_cast<std::size_t>(row) * nodes * parts,
            to = &scratch.chain_rows[row * width].re](int group) {
      const int first = group * kTogether;
      const auto sum_up = [&](auto together) XT_INLINE_LAMBDA {
        constexpr int kCount = decltype(together)::value;
        T sums[kCount] = {};
        for (int node = 0; node < nodes; ++node) {
          XT_UNROLL
          for (int part = 0; part < kCount; ++part) {
            sums[part] += weights[node] * T(from[node * parts + first + part]);
          }
        }
        XT_UNROLL
        for (int part = 0; part < kCount; ++part) {
          to[first + part] = sums[part];
        }
      };
      if (first + kTogether <= parts) {
        sum_up(std::integral_constant<int, kTogether>{});
      } else {
        sum_up(std::integral_constant<int, 4>{});
      }
    };
  });
}

// Does what `cascade_span` does. Fresh from the terminations most of a front is zero, and is
// skipped.
template <class Team, class T>
XT_FUNCTION void pass_by_chain(const Team& team, const Model& model, const Band& band,
                               const FrequencyGroup& group, const Scalar<T>* chains,
                               const LineScratch<T>& scratch, const Front<T>& front) {
  const int size = model.coordinates.size;
  const int nodes = band.nodes.size();
  const int columns = front.columns;
  XT_ASSERT(nodes <= kMaxChainNodes && columns <= model.columns);
  Complex<T>* const voltages = front.voltages();
  Complex<T>* const currents = front.currents();
  team.each(columns + 1, [&](int column) {
    if (column == columns) {
      find_node_weights(model, band, group, scratch.node_weights);
      return;
    }
    const auto unused = [&](int slot) {
      return !in_any_lane(norm(voltages[slot * columns + column]) +
                              norm(currents[slot * columns + column]) !=
                          broadcast<T>(0));
    };
    Range used{0, size};
    while (used.begin < used.end && unused(used.begin)) {
      ++used.begin;
    }
    while (used.begin < used.end && unused(used.end - 1)) {
      --used.end;
    }
    scratch.used_slots[column] = used;
    for (int slot = used.begin; slot < used.end; ++slot) {
      scratch.entering[2 * (column * size + slot)] = voltages[slot * columns + column];
      scratch.entering[2 * (column * size + slot) + 1] = currents[slot * columns + column];
    }
  });
  const int height = chain_rows_at_once<T>(model);
  for (int top = 0; top < 2 * size; top += height) {
    const int count = smaller(height, 2 * size - top);
    interpolate_rows(team,
                     chains + band.chain_offset + static_cast<std::size_t>(top) * 4 * size * nodes,
                     count, 2 * size, nodes, scratch);
    team.each_of(count / 2, columns, [&](int pair) {
      const auto state = [&](int row) {
        return row < size ? voltages + row * columns : currents + (row - size) * columns;
      };
      return [size, upper = scratch.chain_rows + 4 * size * pair, entering = scratch.entering,
              used_slots = scratch.used_slots, first = state(top + 2 * pair),
              second = state(top + 2 * pair + 1)](int column) {
        const Range used = used_slots[column];
        const Complex<T>* lower = upper + 2 * size;
        const Complex<T>* from = entering + 2 * column * size;
        Complex<T> sums[4] = {};
        for (int slot = used.begin; slot < used.end; ++slot) {
          sums[0] = add_product(sums[0], upper[slot], from[2 * slot]);
          sums[1] = add_product(sums[1], upper[size + slot], from[2 * slot + 1]);
          sums[2] = add_product(sums[2], lower[slot], from[2 * slot]);
          sums[3] = add_product(sums[3], lower[size + slot], from[2 * slot + 1]);
        }
        first[column] = sums[0] + sums[1];
        second[column] = sums[2] + sums[3];
      };
    });
  }
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
