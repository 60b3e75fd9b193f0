// Reads the size and the metal of a cable's wires.
#pragma once

#include "study/field.hpp"

namespace xtalk::reading {

void read_wire_size(const Field& table, Cable& cable);

}  // namespace xtalk::reading
