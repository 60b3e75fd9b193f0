// Numbers and names as the pages of `explain` and `spacing` write them.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace xtalk::analysis {

inline constexpr std::array<const char*, 2> kEndNames{"near", "far"};

// The fallback stands for a value that is not finite.
std::string number_text(double value, int decimals, const std::string& unit = "",
                        const std::string& fallback = "–");

// "-71.25 dB" for a magnitude; "none" for zero.
std::string level_text(double magnitude);

std::string frequency_text(double frequency);
std::string length_text(double length);

std::vector<double> levels_db(const std::vector<double>& magnitudes);

}  // namespace xtalk::analysis
