#include "base/range.hpp"

#include <algorithm>

namespace xtalk {

std::vector<Range> blocks(Range range, std::uint64_t most) {
  std::vector<Range> parts;
  for (std::uint64_t first = range.first; first < range.end(); first = parts.back().end()) {
    parts.push_back({first, std::clamp<std::uint64_t>(most, 1, range.end() - first)});
  }
  return parts;
}

}  // namespace xtalk
