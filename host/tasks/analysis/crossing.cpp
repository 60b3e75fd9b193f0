#include "tasks/analysis/crossing.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <cstdint>

namespace xtalk::analysis {
namespace {

constexpr double kPrecision = 1e-3;
constexpr double kCloseEnough = 0.004;  // dB on the side where the condition is met
constexpr double kLargest = 1e3;        // stands in for an excess that is not finite

struct Trial {
  double spacing = 0;
  double excess = 0;
};

// Levels fall nearly straight against the logarithm of spacing, so few steps are needed there.
double close_in(const std::function<double(double)>& excess, const Trial& unmet, const Trial& met) {
  const auto tame = [](double value) {
    if (value <= 0 && value >= -kCloseEnough) {
      return 0.0;
    }
    return std::isnan(value) ? kLargest : std::clamp(value + kCloseEnough / 2, -kLargest, kLargest);
  };
  std::uintmax_t most_steps = 40;
  const auto bracket = boost::math::tools::toms748_solve(
      [&](double log_spacing) { return tame(excess(std::exp(log_spacing))); },
      std::log(unmet.spacing), std::log(met.spacing), tame(unmet.excess), tame(met.excess),
      [](double low, double high) { return high - low < kPrecision; }, most_steps);
  return std::exp(bracket.second);
}

}  // namespace

Crossing outermost_crossing(const std::function<double(double)>& excess, const SearchRange& range,
                            double stride) {
  Trial last{range.start, excess(range.start)};
  while (std::isnan(last.excess) && last.spacing > range.nearest) {
    last.spacing = std::max(last.spacing / stride, range.nearest);
    last.excess = excess(last.spacing);
  }
  const bool inward = last.excess <= 0;
  while (true) {
    const double spacing = std::clamp(inward ? last.spacing / stride : last.spacing * stride,
                                      range.nearest, range.farthest);
    const Trial next{spacing, spacing == last.spacing ? std::nan("") : excess(spacing)};
    if (std::isnan(next.excess)) {
      return {inward ? Crossing::Kind::met_everywhere : Crossing::Kind::never_met, last.spacing};
    }
    if ((next.excess <= 0) != inward) {
      return {Crossing::Kind::found,
              inward ? close_in(excess, next, last) : close_in(excess, last, next)};
    }
    last = next;
  }
}

}  // namespace xtalk::analysis
