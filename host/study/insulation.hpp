// Reads dielectrics: a wire's insulation, and a shield's jacket and filling.
#pragma once

#include "study/field.hpp"

namespace xtalk::reading {

Dielectric read_dielectric(const Field& table);

// Of the table's key "insulation"; none if it has no such key.
Insulation read_insulation(const Field& owner);

}  // namespace xtalk::reading
