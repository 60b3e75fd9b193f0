// Sizes, times and rates as people read them.
#pragma once

#include <cstdint>
#include <string>

namespace xtalk {

std::string bytes_text(std::uint64_t bytes);  // "38.4 MB"
std::string duration_text(double seconds);    // "0.25 s", "3 min 20 s", "2 h 5 min"
std::string rate_text(double rate);           // "0.21", "1250"

}  // namespace xtalk
