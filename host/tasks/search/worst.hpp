// Searches a study's random inputs for the highest score.
#pragma once

#include <cstdint>
#include <vector>

#include "tasks/search/objective.hpp"

namespace xtalk {

struct WorstCase {
  Inputs inputs;
  Outcome outcome;
  // For each parameter: -1 or 1 at the low or high end of its range, else 0. Where a distribution
  // has no end, the range ends at the value that one draw in a million passes.
  std::vector<int> at_end;
};

// The best of at most `budget` solves: a spread of trials, the evolution of the best among them,
// and a local search.
WorstCase find_worst(Objective& objective, std::uint64_t budget);

}  // namespace xtalk
