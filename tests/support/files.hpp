// Where tests find their files.
#pragma once

#include <string>

namespace xtalk::testing {

// A file of this checkout, such as "configs/first.toml".
std::string source_file(const std::string& name);

// A study that an independent solver has solved, or its curves, such as "eddy/foil_pair.csv".
std::string reference_file(const std::string& name);

}  // namespace xtalk::testing
