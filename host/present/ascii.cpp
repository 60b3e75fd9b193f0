#include "present/ascii.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

namespace xtalk {

std::string ascii_line(std::string_view text) {
  std::string line;
  while (!text.empty()) {
    const auto first = static_cast<unsigned char>(text.front());
    const auto length = std::clamp<std::size_t>(std::countl_one(first), 1, text.size());
    unsigned code = length == 1 ? first : first & (0x7FU >> length);
    for (const char byte : text.substr(1, length - 1)) {
      code = code << 6 | (byte & 0x3F);
    }
    if (code < ' ' || code > '~' || text.starts_with("\\u") || text.starts_with("\\U")) {
      line += code > 0xFFFF ? fmt::format("\\U{:08x}", code) : fmt::format("\\u{:04x}", code);
    } else {
      line += text.front();
    }
    text.remove_prefix(length);
  }
  return line;
}

}  // namespace xtalk
