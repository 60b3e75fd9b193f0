#include "tasks/import.hpp"

#include <filesystem>

#include "base/spelling.hpp"
#include "store/whole_file.hpp"
#include "study/encoding.hpp"
#include "study/limits.hpp"
#include "study/reader.hpp"
#include "tasks/outputs.hpp"

namespace xtalk::tasks {

ImportAnswer import_kbl(const Request& request, const Hooks& hooks) {
  const std::string file = request.text("file");
  const std::string output = request.text(
      "output", std::filesystem::path(file).filename().replace_extension(".toml").string());
  if (const std::string start = first_bytes(file, 2); start == "PK" || start == "\x1F\x8B") {
    throw StudyError({file}, "this is an archive. Unpack it, and give the .kbl file within.");
  }
  std::string text = reading::read_text_file(file, "KBL file", {file}, limits::kKblBytes);
  check_output(request, output);
  kbl::Import imported = kbl::import_text(std::move(text), file, request.text("configuration"));
  if (imported.configuration.empty() && imported.configurations.size() > 1) {
    hooks.warn("the study holds every variant at once, which no vehicle does. Choose one with " +
               spelling::option("configuration", "NAME") + ".");
  }
  write_whole_file(output, imported.study);
  // A harness may pass a limit of studies. The message then points into the file that is written.
  hooks.warn_of(parse_study({output, imported.study}).warnings);
  return {std::move(imported), output};
}

}  // namespace xtalk::tasks
