// A response that is exactly zero, in words that cannot be taken for a level or for a margin.
#pragma once

#include <array>
#include <string>

#include "engine/file_statistics.hpp"
#include "present/json.hpp"

namespace xtalk {

// Two sentences on `place`, such as "the far end". Empty for Zero::no.
std::string zero_text(Zero cause, const std::string& place);

// The same for the near and far ends of a crosstalk.
std::string zero_text(const std::array<Zero, 2>& ends);

// A sentence that counts the crosstalks with an end to which the model has no path; empty for none.
std::string no_path_text(const Statistics& statistics);

// For scripts: "shorted", "open" or "no_path"; empty, and null, for Zero::no.
const char* zero_name(Zero cause);
Json zero_json(Zero cause);

}  // namespace xtalk
