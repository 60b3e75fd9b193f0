// A segment's chain matrix, solved at a few Chebyshev nodes of a band and interpolated between
// them. It is smooth in frequency where the response is not, and knows nothing of the terminations.
// It is kept as [row][column][real, imaginary][node], with the voltages before the currents.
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
  Scalar<T>* first = chains + band.chain_offset + (group.first - band.nodes.begin);
  team.each(2 * size * size, [&](int part) {
    const LaneArray<T> lanes = split(part % 2 == 0 ? memory[part / 2].re : memory[part / 2].im);
    for (int lane = 0; lane < group.count; ++lane) {
      first[static_cast<std::size_t>(part) * band.nodes.size() + lane] = lanes.lane[lane];
    }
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

// Does what `cascade_span` does. Fresh from the terminations most of a front is zero, and is
// skipped.
template <class Team, class T>
XT_FUNCTION void pass_by_chain(const Team& team, const Model& model, const Band& band,
                               const FrequencyGroup& group, const Scalar<T>* chains,
                               const LineScratch<T>& scratch, const Front<T>& front) {
  const int size = model.coordinates.size;
  const int nodes = band.nodes.size();
  XT_ASSERT(nodes % 4 == 0 && nodes <= kMaxChainNodes && front.columns <= model.columns);
  const auto state = [&](int row) {
    return row < size ? front.voltages(row) : front.currents(row - size);
  };
  team.each(2 * size + 1, [&](int row) {
    if (row == 2 * size) {
      find_node_weights(model, band, group, scratch.node_weights);
      return;
    }
    const auto unused = [&](int column) {
      return !in_any_lane(norm(state(row)[column]) != broadcast<T>(0));
    };
    Range used{0, front.slots};
    while (used.begin < used.end && unused(used.begin)) {
      ++used.begin;
    }
    while (used.begin < used.end && unused(used.end - 1)) {
      --used.end;
    }
    scratch.used_columns[row] = used;
  });
  team.each(2 * size, [&](int row) {
    const int columns = front.columns;
    const int slots = front.slots;
    const T* weights = scratch.node_weights;
    Complex<T>* to = scratch.passed + row * columns;
    for (int column = 0; column < columns; ++column) {
      to[column] = complex_zero<T>();
    }
    const Scalar<T>* values =
        chains + band.chain_offset + static_cast<std::size_t>(row) * 4 * size * nodes;
    for (int k = 0; k < 2 * size; ++k, values += 2 * nodes) {
      Complex<T> sums[4] = {};
      for (int node = 0; node < nodes; node += 4) {
        XT_UNROLL
        for (int part = 0; part < 4; ++part) {
          sums[part] =
              add_product(sums[part], weights[node + part],
                          Complex<T>{T(values[node + part]), T(values[nodes + node + part])});
        }
      }
      const Complex<T> factor = (sums[0] + sums[1]) + (sums[2] + sums[3]);
      const Complex<T>* from = state(k);
      const Range used = scratch.used_columns[k];
      for (int column = used.begin; column < used.end; ++column) {
        to[column] = add_product(to[column], factor, from[column]);
      }
      for (int column = slots; column < columns; ++column) {
        to[column] = add_product(to[column], factor, from[column]);
      }
    }
  });
  team.each(2 * size, [&](int row) {
    for (int column = 0; column < front.columns; ++column) {
      state(row)[column] = scratch.passed[row * front.columns + column];
    }
  });
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
