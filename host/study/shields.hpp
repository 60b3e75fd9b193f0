// Reads a cable's shields.
#pragma once

#include <vector>

#include "study/field.hpp"

namespace xtalk::reading {

// Without geometry, which given matrices replace, a shield has only its ends.
std::vector<Shield> read_shields(const Field& cable, bool has_geometry);

}  // namespace xtalk::reading
