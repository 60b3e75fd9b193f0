// Reads impedances, and the terminations that are made of them.
#pragma once

#include "study/field.hpp"

namespace xtalk::reading {

Impedance read_impedance(const Field& field);

Termination read_termination(const Field& field, Cable::Kind kind);

// Always, or for some choice.
bool can_be_open(const Impedance& impedance, const Study& study);
bool can_block_direct_current(const Impedance& impedance, const Study& study);
bool can_be_short(const Impedance& impedance, const Study& study);

}  // namespace xtalk::reading
