// Questions a number that is possible, but more likely a slip of its unit or its point.
#pragma once

#include "study/measures.hpp"

namespace xtalk::reading {

// Fails or warns as `refused_from` and `doubted_from` say.
void question_bare_number(const Field& field, const Meaning& meaning, double value);

// Warns outside the usual range: what was read, and what was likely meant.
void question_unusual(const Field& field, const Meaning& meaning, double value);

}  // namespace xtalk::reading
