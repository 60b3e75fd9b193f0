// How a message names an option or a command: in the words of the front that the user is at.
#pragma once

#include <string>
#include <utility>
#include <vector>

namespace xtalk::spelling {

// Each option's name and value.
using Options = std::vector<std::pair<std::string, std::string>>;

// Options go by their keywords, such as "no_report". A value or a subject may be empty.
struct Style {
  std::string (*flag)(const std::string& name);
  std::string (*option)(const std::string& name, const std::string& value);
  std::string (*command)(const std::string& name, const std::string& subject,
                         const Options& options);
};

// --force, --shard 2/8, "xtalk replay a.h5 --realisation 0". It holds until a front sets another.
extern const Style kCommandLine;

// Call once, before any work. The style must last.
void use(const Style& style);

std::string flag(const std::string& name);
std::string option(const std::string& name, const std::string& value = "");
std::string command(const std::string& name, const std::string& subject = "",
                    const Options& options = {});

// The word as a shell must be given it.
std::string shell_word(const std::string& word);

}  // namespace xtalk::spelling
