// The probability of a rare score, by subset simulation (Au and Beck, 2001).
#pragma once

#include <cstdint>
#include <vector>

#include "statistics/intervals.hpp"
#include "tasks/search/objective.hpp"

namespace xtalk {

struct TailEstimate {
  Interval probability;  // 0, with an upper limit, if no realisation passed the threshold
  int stages = 1;        // 1 is plain sampling, whose interval is exact
  // How many independent realisations of the first stage the result in effect descends from.
  double lineages = 0;
  double highest_db = -kInfinity;  // the highest score that was seen
  std::vector<Inputs> examples;    // a few of the last stage's highest
};

// The probability of a score above the threshold, from at most `budget` solves. It takes the seed
// and the confidence from the study.
TailEstimate estimate_tail(Objective& objective, double threshold_db, std::uint64_t budget);

}  // namespace xtalk
