// What the readers of bundles and matrices need to know of the segments.
#pragma once

#include <vector>

#include "study/field.hpp"

namespace xtalk::reading {

// In the order of Study::segments.
std::vector<Field> segment_tables(const Field& document);

// For each segment, the conductors that run in it, in the study's order.
std::vector<std::vector<int>> conductors_by_segment(const Study& study);

}  // namespace xtalk::reading
