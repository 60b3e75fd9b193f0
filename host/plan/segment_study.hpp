// A harness taken apart into straight lines.
#pragma once

#include <vector>

#include "study/study.hpp"

namespace xtalk {

// One segment as a study of its own: one line of only the cables that run there, with the
// segment's length, positions, bundles and matrices, and without routes, parts or crosstalks.
struct SegmentStudy {
  Study study;
  std::vector<int> cables;  // their indices in the whole study
  std::vector<int> conductors;
};

// One for each segment. A study without segments gives itself.
std::vector<SegmentStudy> segment_studies(const Study& study);

// A cable's route, which in a study without segments is the one line.
std::vector<Leg> route_of(const Study& study, int cable);

}  // namespace xtalk
