#include "base/spelling.hpp"

#include <algorithm>
#include <cctype>
#include <string_view>

namespace xtalk::spelling {
namespace {

std::string dashed(const std::string& name, const std::string& value) {
  std::string text = name == "output" ? "-o" : "--" + name;
  std::ranges::replace(text, '_', '-');
  return value.empty() ? text : text + " " + value;
}

std::string command_line(const std::string& name, const std::string& subject,
                         const Options& options) {
  std::string text = "\"xtalk " + name + (subject.empty() ? "" : " " + subject);
  for (const auto& [key, value] : options) {
    text += " " + dashed(key, value);
  }
  return text + '"';
}

const Style* current = &kCommandLine;

}  // namespace

const Style kCommandLine{[](const std::string& name) { return dashed(name, ""); }, dashed,
                         command_line};

void use(const Style& style) { current = &style; }

std::string flag(const std::string& name) { return current->flag(name); }

std::string option(const std::string& name, const std::string& value) {
  return current->option(name, value);
}

std::string command(const std::string& name, const std::string& subject, const Options& options) {
  return current->command(name, subject, options);
}

std::string shell_word(const std::string& word) {
  const auto plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || std::string_view("_-./").find(letter) != std::string::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, plain)) {
    return word;
  }
  std::string quoted = "'";
  for (const char letter : word) {
    quoted += letter == '\'' ? R"('\'')" : std::string(1, letter);
  }
  return quoted + "'";
}

}  // namespace xtalk::spelling
