#include "support/files.hpp"

namespace xtalk::testing {

std::string source_file(const std::string& name) { return XTALK_SOURCE_DIR "/" + name; }

std::string reference_file(const std::string& name) {
  return source_file("tests/data/reference/" + name);
}

}  // namespace xtalk::testing
