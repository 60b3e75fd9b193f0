// The American wire gauge.
#pragma once

#include <cmath>

#include "kernels/base/portable.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

// ASTM B258: gauge 36 is 5 mil across, and 39 gauges span a ratio of 92.
XT_FUNCTION double gauge_radius(double gauge) {
  return 0.0635e-3 * std::pow(92.0, (36 - gauge) / 39);
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
