// The voltages and currents of a terminated line at one frequency.
#pragma once

#include <optional>
#include <vector>

#include "backends/reference/sectioned_line.hpp"
#include "backends/reference/terminations.hpp"

namespace xtalk::reference {

// A row for each conductor, a reference wire too, and a column for each drive.
struct Probe {
  Matrix voltage;
  Matrix current;  // toward the far end
};

// The two ends, or, with `probe_phase`, places from end to end that are at most so many radians
// apart. Throws Unsolvable.
std::vector<Probe> solve_network(const LineModel& model, const std::vector<Step>& steps,
                                 const Excitation& excitation, double frequency,
                                 std::optional<double> probe_phase = std::nullopt);

}  // namespace xtalk::reference
