// Any text is a finite quantity, or is refused with a MeasureError.
#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "base/units.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace xtalk::reading;
  try {
    if (!std::isfinite(parse_measure({reinterpret_cast<const char*>(data), size}).value)) {
      std::abort();
    }
  } catch (const MeasureError&) {
  }
  return 0;
}
