// Nodes, and the lumped branches between them, as changes of a front.
#pragma once

#include "kernels/network/front.hpp"
#include "kernels/network/termination.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

// Any voltage, and no current.
template <class Team, class T>
XT_FUNCTION void start_node(const Team& team, const Front<T>& front, int slot) {
  team.each(1, [&](int) { front.voltages(slot)[slot] = from_real(broadcast<T>(1)); });
}

// The voltage of `other`, and any share of its current.
template <class Team, class T>
XT_FUNCTION void tap_slot(const Team& team, const Front<T>& front, int slot, int other) {
  team.each(front.columns, [&](int column) {
    front.voltages(slot)[column] = front.voltages(other)[column];
    if (column == slot) {
      front.currents(slot)[slot] = from_real(broadcast<T>(1));
      front.currents(other)[slot] = from_real(broadcast<T>(-1));
    }
  });
}

// V(first) - V(second) = Z I + source. The front's last slot is spare: its column carries the
// branch's current I, and is spent on that equation.
template <class Team, class T>
XT_FUNCTION void add_branch(const Team& team, const Front<T>& front, const BranchSpec& branch,
                            const Ratio<T>& z, int first, int second) {
  const int spare = front.slots - 1;
  XT_ASSERT(first != second && first < spare && second < spare);
  const Complex<T> one = from_real(broadcast<T>(1));
  const Complex<T> zero = complex_zero<T>();
  team.each(front.columns, [&](int column) {
    const auto voltage = [&](int slot) { return slot < 0 ? zero : front.voltages(slot)[column]; };
    const Complex<T> across = voltage(first) - voltage(second);
    const bool driven = branch.source >= 0 && column == front.slots + branch.source;
    front.equation(spare)[column] =
        column == spare ? -z.over : z.under * (driven ? across - one : across);
    if (branch.voltage_probe >= 0) {
      front.probe(branch.voltage_probe)[column] = across;
    }
    if (column != spare) {
      return;
    }
    if (first >= 0) {
      front.currents(first)[spare] = -one;
    }
    if (second >= 0) {
      front.currents(second)[spare] = one;
    }
    if (branch.current_probe >= 0) {
      front.probe(branch.current_probe)[spare] = from_real(broadcast<T>(1 / kFreeSpaceImpedance));
    }
  });
  solve_equation(team, front, spare, {false, false, false, 0});
}

template <class Team, class T>
XT_FUNCTION void release_slot(const Team& team, const Front<T>& front, int slot) {
  team.each(front.columns,
            [&](int column) { front.equation(slot)[column] = front.currents(slot)[column]; });
  solve_equation(team, front, slot, {false, false, false, 0});
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
