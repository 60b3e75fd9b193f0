// The solutions that are carried along the line, and what happens to them where cables begin or
// end.
//
// Each port has a column: a solution that meets every termination so far without a source. Each
// source has one more. Ending a port spends a column on its equation, so that after the far end
// only the sources' columns are left. Probes are rows that remember a voltage or a current from
// some place passed, and follow every later change of the columns.
#pragma once

#include "kernels/network/termination.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

enum class Probe { victim_near, victim_far, divisor };
inline constexpr int kProbesPerCrosstalk = 3;

// Rows of `columns` entries: the voltages, the currents, the probes, and an equation for each port.
template <class T>
struct Solutions {
  Complex<T>* entries;
  int ports;
  int columns;
  int crosstalks;
  int nodes;  // that a trace has room for
  int first_equation;

  [[nodiscard]] XT_INLINE Complex<T>* row(int index) const {
    return entries + static_cast<std::size_t>(index) * columns;
  }
  [[nodiscard]] XT_INLINE Complex<T>* voltages() const { return row(0); }
  [[nodiscard]] XT_INLINE Complex<T>* currents() const { return row(ports); }
  [[nodiscard]] XT_INLINE Complex<T>* equation(int port) const {
    return row(first_equation + port);
  }
  [[nodiscard]] XT_INLINE Complex<T>* probe(int crosstalk, Probe which) const {
    return row(2 * ports + kProbesPerCrosstalk * crosstalk + static_cast<int>(which));
  }
  // A probe at every node, for a peak's culprit (0) or victim (1).
  [[nodiscard]] XT_INLINE Complex<T>* trace(int peak, int victim, int node) const {
    return row(2 * ports + kProbesPerCrosstalk * crosstalks + (2 * peak + victim) * nodes + node);
  }
};

template <class T>
XT_FUNCTION Solutions<T> carve_solutions(const Model& model, Arena& arena) {
  const int ports = model.coordinates.size;
  const int columns = ports + model.sources.size;
  const int first_equation = 2 * ports + kProbesPerCrosstalk * model.crosstalks.size +
                             2 * model.peaks * model.ladder_nodes;
  return {arena.take<Complex<T>>(static_cast<std::size_t>(first_equation + ports) * columns),
          ports,
          columns,
          model.crosstalks.size,
          model.ladder_nodes,
          first_equation};
}

XT_INLINE int port_count(const TerminalSpec& terminal) {
  return terminal.kind == TerminalSpec::Kind::pair ? 2 : 1;
}

// A combination of one column's voltages or currents; `block` points to its first.
template <class T>
XT_INLINE Complex<T> combine(const Model& model, const Range& terms, const Complex<T>* block,
                             int columns) {
  Complex<T> sum = complex_zero<T>();
  for (int term = terms.begin; term < terms.end; ++term) {
    sum = add_product(sum, broadcast<T>(model.terms[term].weight),
                      block[model.terms[term].index * columns]);
  }
  return sum;
}

template <class T>
XT_INLINE Complex<T> observe(const Model& model, const CircuitSpec& circuit, bool current,
                             const Solutions<T>& solutions, int column) {
  return combine(model, current ? circuit.current : circuit.voltage,
                 (current ? solutions.currents() : solutions.voltages()) + column,
                 solutions.columns);
}

template <class T>
XT_INLINE PortState<T> read_ports(const Model& model, const TerminalSpec& terminal,
                                  const Solutions<T>& solutions, int column) {
  const Complex<T> zero = complex_zero<T>();
  PortState<T> state{{zero, zero}, {zero, zero}};
  for (int port = 0; port < port_count(terminal); ++port) {
    const CoordinateSpec& spec = model.coordinates[terminal.port + port];
    state.voltage[port] =
        combine(model, spec.port_voltage, solutions.voltages() + column, solutions.columns);
    state.current[port] =
        combine(model, spec.port_current, solutions.currents() + column, solutions.columns);
  }
  return state;
}

// Changes a terminal's ports and no others. Power is the same in ports and in coordinates, so a
// port's voltage spreads by the terms of its current, and its current by those of its voltage.
template <class T>
XT_INLINE void add_to_ports(const Model& model, const TerminalSpec& terminal,
                            const PortState<T>& change, double sign, const Solutions<T>& solutions,
                            int column) {
  const auto add = [&](const Range& terms, const Complex<T>& value, Complex<T>* block) {
    for (int term = terms.begin; term < terms.end; ++term) {
      block[model.terms[term].index * solutions.columns + column] +=
          value * broadcast<T>(sign * model.terms[term].weight);
    }
  };
  for (int port = 0; port < port_count(terminal); ++port) {
    const CoordinateSpec& spec = model.coordinates[terminal.port + port];
    add(spec.port_current, change.voltage[port], solutions.voltages());
    add(spec.port_voltage, change.current[port], solutions.currents());
  }
}

// What `solve_equation` does with the port's column, and which rows and columns take part.
struct Elimination {
  bool keep;      // the column stays, scaled to meet the equation with 1
  bool in_order;  // every later port's equation is already solved
  bool last;      // the voltages and currents are no longer needed
};

// Turns the columns so that only the port's own has a part in its equation: a Householder
// reflection among the free ones, which needs no pivoting, and then a subtraction from the rest.
template <class Team, class T>
XT_FUNCTION void solve_equation(const Team& team, const Solutions<T>& solutions, int port,
                                const Elimination& how) {
  using std::sqrt;
  const Complex<T>* equation = solutions.equation(port);
  const int free = how.in_order ? port + 1 : solutions.ports;
  T size = broadcast<T>(0);
  for (int column = 0; column < free; ++column) {
    size += norm(equation[column]);
  }
  size = sqrt(size);
  const Complex<T> shift = phase_of(equation[port]) * size;
  const T scale = -inverse(size * (size + magnitude(equation[port])));
  const Complex<T> per_pivot = -inverse(shift);
  const int first_row = how.last ? 2 * solutions.ports : 0;
  team.each(solutions.first_equation + port - first_row, [&](int index) {
    Complex<T>* row = solutions.row(first_row + index);
    Complex<T> along = row[port] * conj(shift);
    for (int column = 0; column < free; ++column) {
      along += row[column] * conj(equation[column]);
    }
    along = along * scale;
    for (int column = 0; column < free; ++column) {
      row[column] = add_product(row[column], along, equation[column]);
    }
    const Complex<T> own = add_product(row[port], along, shift) * per_pivot;
    for (int column = how.keep ? free : solutions.ports; column < solutions.columns; ++column) {
      row[column] = subtract_product(row[column], own, equation[column]);
    }
    row[port] = how.keep ? own : complex_zero<T>();
  });
}

// Loss makes the columns grow at different rates, until they are no longer independent. This
// recombines them so that each has a unit wave V - R I on its own port and none on the others,
// which a passive line always allows.
template <class Team, class T>
XT_FUNCTION void renormalise(const Team& team, const Model& model, const Sample& sample,
                             const Span& span, const Solutions<T>& solutions) {
  constexpr double kResistance = 0.25;
  team.each(solutions.ports * solutions.columns, [&](int entry) {
    solutions.equation(0)[entry] =
        solutions.voltages()[entry] - solutions.currents()[entry] * broadcast<T>(kResistance);
  });
  for (int port = solutions.ports - 1; port >= 0; --port) {
    if (is_present(sample.cables[model.coordinates[port].cable], span)) {
      solve_equation(team, solutions, port, {true, true, false});
    }
  }
}

template <class Team, class T>
XT_FUNCTION void clear_ports(const Team& team, const Model& model, const TerminalSpec& terminal,
                             const Solutions<T>& solutions) {
  team.each(solutions.columns, [&](int column) {
    add_to_ports(model, terminal, read_ports(model, terminal, solutions, column), -1, solutions,
                 column);
  });
}

// Starts the cables that begin at z.
template <class Team, class T>
XT_FUNCTION void begin_cables(const Team& team, const Model& model, const Sample& sample, double z,
                              const T& omega, const Solutions<T>& solutions) {
  const auto begins = [&](int cable) { return sample.cables[cable].from == z; };
  for (int index = 0; index < model.terminals.size && z > 0; ++index) {
    if (begins(model.terminals[index].cable)) {
      clear_ports(team, model, model.terminals[index], solutions);
    }
  }
  team.each(model.terminals.size + model.sources.size, [&](int task) {
    const int source = task - model.terminals.size;
    const SourceSpec spec = source < 0 ? SourceSpec{task, {0, 0, 0}} : model.sources[source];
    const TerminalSpec& terminal = model.terminals[spec.terminal];
    if (!begins(terminal.cable)) {
      return;
    }
    const PortEquations<T> equations =
        port_equations(model, sample, terminal, 0, omega, spec.drive);
    if (source >= 0) {
      add_to_ports(model, terminal, driven_state(equations), 1, solutions,
                   solutions.ports + source);
    }
    for (int port = 0; port < port_count(terminal) && source < 0; ++port) {
      add_to_ports(model, terminal, free_state(equations.row[port]), 1, solutions,
                   terminal.port + port);
    }
  });
  team.each(model.crosstalks.size * solutions.columns, [&](int task) {
    const int index = task / solutions.columns;
    const int column = task % solutions.columns;
    const CrosstalkSpec& crosstalk = model.crosstalks[index];
    if (begins(crosstalk.victim.cable)) {
      solutions.probe(index, Probe::victim_near)[column] =
          observe(model, crosstalk.victim, crosstalk.current, solutions, column);
    }
    if (begins(crosstalk.divisor.cable)) {
      solutions.probe(index, Probe::divisor)[column] =
          observe(model, crosstalk.divisor, crosstalk.current, solutions, column);
    }
  });
}

// Terminates the cables that end at z.
template <class Team, class T>
XT_FUNCTION void end_cables(const Team& team, const Model& model, const Sample& sample, double z,
                            const T& omega, const Solutions<T>& solutions) {
  const auto ends = [&](int cable) { return sample.cables[cable].to == z; };
  const bool last = z == sample.head->length;
  team.each(model.crosstalks.size * solutions.columns, [&](int task) {
    const CrosstalkSpec& crosstalk = model.crosstalks[task / solutions.columns];
    const int column = task % solutions.columns;
    if (ends(crosstalk.victim.cable)) {
      solutions.probe(task / solutions.columns, Probe::victim_far)[column] =
          observe(model, crosstalk.victim, crosstalk.current, solutions, column);
    }
  });
  team.each(model.terminals.size, [&](int index) {
    const TerminalSpec& terminal = model.terminals[index];
    const double no_drive[3] = {0, 0, 0};
    const PortEquations<T> equations = port_equations(model, sample, terminal, 1, omega, no_drive);
    for (int column = 0; column < solutions.columns; ++column) {
      const PortState<T> state = read_ports(model, terminal, solutions, column);
      for (int row = 0; row < port_count(terminal); ++row) {
        Complex<T> sum = complex_zero<T>();
        for (int port = 0; port < port_count(terminal) && ends(terminal.cable); ++port) {
          sum += equations.row[row].voltage[port] * state.voltage[port] -
                 equations.row[row].current[port] * state.current[port];
        }
        solutions.equation(terminal.port + row)[column] = sum;
      }
    }
  });
  for (int port = solutions.ports - 1; port >= 0; --port) {
    if (ends(model.coordinates[port].cable)) {
      solve_equation(team, solutions, port, {false, last, last});
    }
  }
  for (int index = 0; index < model.terminals.size && !last; ++index) {
    if (ends(model.terminals[index].cable)) {
      clear_ports(team, model, model.terminals[index], solutions);
    }
  }
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
