// A run of consecutive rows, columns or realisations.
#pragma once

#include <cstdint>
#include <vector>

namespace xtalk {

// The indices first, first + 1, ..., first + count - 1.
struct Range {
  std::uint64_t first = 0;
  std::uint64_t count = 0;

  [[nodiscard]] std::uint64_t end() const { return first + count; }
  bool operator==(const Range&) const = default;
};

// The range in consecutive parts of `most` indices, or of one if that is 0. The last may be
// shorter.
std::vector<Range> blocks(Range range, std::uint64_t most);

}  // namespace xtalk
