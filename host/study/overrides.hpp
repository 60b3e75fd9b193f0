// Applies --set PATH=VALUE to the tree of a study.
#pragma once

#include <string>
#include <vector>

#include "study/entries.hpp"

namespace xtalk::reading {

// To reach one copy of a `count` or one row of a wire list, that entry is first written out cable
// by cable, so that the tree still says all there is.
// Returns the warnings of the wire lists that it read.
std::vector<std::string> apply_overrides(Value& document, const std::vector<std::string>& overrides,
                                         const WireListSource& wire_lists);

}  // namespace xtalk::reading
