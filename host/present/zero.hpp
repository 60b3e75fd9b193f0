// A response that is exactly zero, in words that cannot be taken for a level or for a margin.
#pragma once

#include <array>
#include <string>

#include "engine/zero_response.hpp"
#include "present/json.hpp"

namespace xtalk {

// One or two sentences on `place`, such as "the far end". Empty for Zero::no.
std::string zero_text(Zero cause, const std::string& place);

// The same for the near and far ends of a crosstalk.
std::string zero_text(const std::array<Zero, 2>& ends);

// "shorted", "open" or "no_path"; null for Zero::no.
Json zero_json(Zero cause);

}  // namespace xtalk
