// The one place where files become text, whatever editor or spreadsheet saved them.
#pragma once

#include <string>
#include <string_view>

#include "base/error.hpp"
#include "study/limits.hpp"

namespace xtalk::reading {

// From UTF-8, UTF-16, UTF-32 or Windows-1252 to UTF-8, with "\n" for every line end, plain spaces
// for no-break ones, and no byte-order mark. Messages name `file`.
std::string decode(std::string_view bytes, const std::string& file,
                   std::size_t most_bytes = limits::kFileBytes);

// A file that cannot be read is reported at `asked_at`, as "the `what`".
std::string read_text_file(const std::string& file, const std::string& what,
                           const Location& asked_at, std::size_t most_bytes = limits::kFileBytes);

}  // namespace xtalk::reading
