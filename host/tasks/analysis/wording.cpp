#include "tasks/analysis/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/phrases.hpp"
#include "tasks/analysis/nominal.hpp"

namespace xtalk::analysis {

std::string number_text(double value, int decimals, const std::string& unit,
                        const std::string& fallback) {
  if (!std::isfinite(value)) {
    return fallback;
  }
  const bool rounds_to_zero = std::abs(value) * std::pow(10, decimals) < 0.5;  // never "-0.00"
  return fmt::format("{:.{}f}{}{}", rounds_to_zero ? 0 : value, decimals, unit.empty() ? "" : " ",
                     unit);
}

std::string level_text(double magnitude) {
  return magnitude == 0 ? "none" : number_text(decibels(magnitude), 2, "dB");
}

std::string frequency_text(double frequency) { return phrases::with_prefix(frequency, "Hz", 4); }

std::string length_text(double length) { return phrases::with_prefix(length, "m"); }

std::vector<double> levels_db(const std::vector<double>& magnitudes) {
  std::vector<double> levels(magnitudes.size());
  std::ranges::transform(magnitudes, levels.begin(), decibels);
  return levels;
}

}  // namespace xtalk::analysis
