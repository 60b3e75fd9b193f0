#include "base/phrases.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numbers>

namespace xtalk::phrases {
namespace {

std::size_t characters(const std::string& text) {
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace

std::string quantity(double value, const std::string& unit, int digits) {
  if (unit.empty()) {
    return fmt::format("{:.{}g}", value, digits);
  }
  if (unit == "rad") {
    return fmt::format("{:.{}g} deg", value * 180 / std::numbers::pi, digits);
  }
  if (unit == "m2") {
    return fmt::format("{:.{}g} mm2", value * 1e6, digits);
  }
  constexpr std::array<const char*, 9> kPrefixes{"p", "n", "u", "m", "", "k", "M", "G", "T"};
  constexpr int kPlain = 4;
  int thousands = 0;
  if (value != 0 && std::isfinite(value)) {
    const double rounded_up = std::abs(value) / (1 - 0.5 * std::pow(10, -digits));
    thousands =
        std::clamp(static_cast<int>(std::floor(std::log10(rounded_up) / 3)), -kPlain, kPlain);
  }
  return fmt::format("{:.{}g} {}{}", value / std::pow(1000, thousands), digits,
                     kPrefixes[thousands + kPlain], unit);
}

std::string with_prefix(double value, const std::string& unit, int digits) {
  // Rounded apart, because fewer than three digits would write 470 with an exponent.
  value = std::strtod(fmt::format("{:.{}e}", value, digits - 1).c_str(), nullptr);
  std::string text = quantity(value, unit, std::max(digits, 3));
  if (const std::size_t micro = text.find(" u" + unit); micro != std::string::npos) {
    text.replace(micro + 1, 1, "µ");
  }
  return text;
}

std::string fixed(double value, int decimals, const std::string& unit,
                  const std::string& fallback) {
  if (!std::isfinite(value)) {
    return fallback;
  }
  const bool rounds_to_zero = std::abs(value) * std::pow(10, decimals) < 0.5;  // never "-0.00"
  return fmt::format("{:.{}f}{}{}", rounds_to_zero ? 0 : value, decimals, unit.empty() ? "" : " ",
                     unit);
}

std::string level(double magnitude) {
  return magnitude == 0 ? "none" : fixed(20 * std::log10(magnitude), 2, "dB");
}

std::string length(double metres, int digits) {
  const bool small = std::abs(metres) >= 1e-5 && std::abs(metres) < 1e-3;
  return small ? fmt::format("{:.{}g} mm", metres * 1e3, digits) : with_prefix(metres, "m", digits);
}

std::string percent(double share) {
  // Near 100 %, three digits would say "all" of what is not.
  const int digits = share < 1 ? std::max(3, 2 - static_cast<int>(std::log10(1 - share))) : 3;
  return fmt::format("{:.{}g} %", 100 * share, digits);
}

std::string counted(std::uint64_t count, const std::string& noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string padded(const std::string& text, std::size_t width) {
  return text + std::string(width - std::min(width, characters(text)), ' ');
}

std::size_t widest(const std::vector<std::string>& texts) {
  std::size_t width = 0;
  for (const std::string& text : texts) {
    width = std::max(width, characters(text));
  }
  return width;
}

}  // namespace xtalk::phrases
