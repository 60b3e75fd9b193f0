// The spacing from which on a condition is met.
#pragma once

#include <functional>

namespace xtalk::analysis {

struct Crossing {
  enum class Kind {
    found,
    met_everywhere,  // `spacing` is the nearest that was tried
    never_met,       // `spacing` is the farthest
  };
  Kind kind = Kind::found;
  double spacing = 0;
};

struct SearchRange {
  double nearest = 0;
  double start = 0;
  double farthest = 0;
};

// The condition is excess <= 0 dB. Goes outward from `start` until it is met, or inward until it is
// not, by factors of `stride`; then closes in to 0.1 % or 0.004 dB, and gives the side on which it
// is met. An excess of NaN marks a spacing that is not possible, and ends the search on that side.
Crossing outermost_crossing(const std::function<double(double spacing)>& excess,
                            const SearchRange& range, double stride);

}  // namespace xtalk::analysis
