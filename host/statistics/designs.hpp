// Space-filling designs on the unit cube, as interleaved independent replicates.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/range.hpp"

namespace xtalk {

// Point i is point i / replicates of replicate i % replicates. Each point, taken alone, is uniform
// on the cube, and does not depend on which others are asked for.
struct Design {
  std::uint64_t seed = 1;
  std::uint64_t points = 1;  // of all the replicates together
  std::size_t dimensions = 1;
  int replicates = 1;
};

// Both give [point][dimension].
std::vector<double> latin_points(const Design& design, Range points);

// With Owen's nested scrambling. Dimensions beyond the 3667 of the sequence's table are Latin.
std::vector<double> sobol_points(const Design& design, Range points);

}  // namespace xtalk
