#include "base/amounts.hpp"

#include <fmt/core.h>

#include <cmath>

namespace xtalk {

std::string bytes_text(std::uint64_t bytes) {
  auto size = static_cast<double>(bytes);
  for (const char* unit : {"bytes", "kB", "MB", "GB", "TB"}) {
    if (size < 999.5) {
      return fmt::format("{:.3g} {}", size, unit);
    }
    size /= 1000;
  }
  return fmt::format("{:.0f} PB", size);
}

std::string duration_text(double seconds) {
  if (seconds < 59.5) {
    return seconds < 0.1 ? fmt::format("{:.2f} s", seconds) : fmt::format("{:.2g} s", seconds);
  }
  if (const long long whole = std::llround(seconds); whole < 3600) {
    return fmt::format("{} min {} s", whole / 60, whole % 60);
  }
  if (const long long minutes = std::llround(seconds / 60); minutes < 48 * 60) {
    return fmt::format("{} h {} min", minutes / 60, minutes % 60);
  }
  return fmt::format("{:.1f} days", seconds / 86400);
}

std::string rate_text(double rate) {
  return rate < 99.5 ? fmt::format("{:.3g}", rate) : fmt::format("{:.0f}", rate);
}

}  // namespace xtalk
