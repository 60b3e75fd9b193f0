#include "engine/stop_rule.hpp"

#include <bit>

#include "engine/file_statistics.hpp"

namespace xtalk {

std::vector<std::uint64_t> stop_checks(std::uint64_t planned) {
  constexpr std::uint64_t kFirstCheck = 128;
  std::vector<std::uint64_t> checks;
  for (std::uint64_t count = kFirstCheck; count < planned; count += std::bit_floor(count) / 2) {
    checks.push_back(count);
  }
  return checks;
}

double precision_db(const QuantileCurve& curve) {
  double furthest = 0;
  for (const Interval& level : curve.level) {
    if (std::isnan(level.low) || std::isnan(level.high)) {
      return kInfinity;
    }
    if (level.low != level.high) {  // both are -infinity where there is no crosstalk at all
      furthest = std::max({furthest, level.high - level.value, level.value - level.low});
    }
  }
  return furthest;
}

double quantile_precision_db(const ResultFile& file, std::uint64_t rows, double probability) {
  return precision_db(compute_quantile(file, rows, probability));
}

}  // namespace xtalk
