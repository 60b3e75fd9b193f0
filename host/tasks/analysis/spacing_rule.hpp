// The spacing from which on a quantile of the crosstalk meets the limit at every frequency.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/devices.hpp"
#include "engine/zero_response.hpp"
#include "tasks/analysis/crossing.hpp"
#include "tasks/analysis/nominal.hpp"
#include "tasks/analysis/track.hpp"

namespace xtalk::analysis {

// A whole run at one spacing, summed up where its quantile comes closest to the limit.
struct MarginAtSpacing {
  double spacing = 0;
  double margin_db = kNaN;       // the limit less the quantile; NaN if nothing could be solved
  double sure_margin_db = kNaN;  // the least for its upper confidence limit, if it has one
  double frequency = 0;
  int end = kNear;
  double share_above = 0;  // of realisations, at any frequency
  std::uint64_t failed = 0;
  std::uint64_t redrawn = 0;
  Zero zero = Zero::no;  // unless the quantile is exactly zero wherever there is a limit
};

struct SpacingRule {
  double probability = 0;
  double confidence = 0;
  std::uint64_t realisations = 0;  // at each spacing; 1 if nothing is random
  Crossing crossing;
  MarginAtSpacing at_crossing;
  std::optional<Crossing> sure;        // for the upper confidence limit
  std::vector<MarginAtSpacing> tried;  // in rising order
  std::vector<std::string> warnings;
};

struct RuleRequest {
  int crosstalk = 0;
  std::vector<int> ends;
  double probability = 0;
  DeviceChoice device;
  std::function<void(const MarginAtSpacing&)> on_run;
};

// Every spacing gets the same draws. Nothing if no frequency of the study has a limit.
std::optional<SpacingRule> spacing_rule(const Study& study, const Track& track,
                                        const RuleRequest& request);

}  // namespace xtalk::analysis
