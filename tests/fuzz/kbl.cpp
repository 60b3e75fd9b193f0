// Any text is refused with a UsageError, or gives a study that can be read.
#include <cstdint>

#include "study/encoding.hpp"
#include "study/kbl/import.hpp"
#include "study/reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::string study;
  try {
    const std::string text = xtalk::reading::decode(std::string(data, data + size), "h.kbl");
    study = xtalk::kbl::import_text(text, "h.kbl", size % 4 == 0 ? "base" : "").study;
  } catch (const xtalk::UsageError&) {
    return 0;
  }
  xtalk::parse_study({"h.toml", study});
  return 0;
}
