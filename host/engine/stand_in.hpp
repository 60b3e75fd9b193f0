// A smaller study on which to plan a large one: a short piece of a long line, with only the
// neighbourhood of its circuits. The run's own error check is still made on the whole.
#pragma once

#include <optional>

#include "plan/plan.hpp"

namespace xtalk {

struct StandIn {
  Plan draft;
  Resolution whole;   // the whole study's draft
  double shortening;  // its length, as a share of the whole's
  double thinning;    // how many times more conductors run side by side in the whole

  // What a resolution that suits the stand-in means for the whole.
  [[nodiscard]] Resolution for_whole(Resolution found) const;
};

// Nothing if the study is cheap enough to plan as it is, or cannot be made smaller.
std::optional<StandIn> stand_in_for(const Plan& draft);

}  // namespace xtalk
