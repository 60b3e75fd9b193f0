// Reads the twist of a pair or a group.
#pragma once

#include "study/field.hpp"

namespace xtalk::reading {

Twist read_twist(const Field& table);

}  // namespace xtalk::reading
