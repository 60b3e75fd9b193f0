// Users' text for the comments of file formats that are ASCII.
#pragma once

#include <string>
#include <string_view>

namespace xtalk {

// A line break would end a comment. It, and any other character that is not printable ASCII, is
// written as in TOML or Python, T\u00fcr, so that different names stay different.
std::string ascii_line(std::string_view text);

}  // namespace xtalk
