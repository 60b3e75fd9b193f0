// Reads the command line against the commands.
#pragma once

#include <optional>

#include "tasks/request.hpp"

namespace xtalk::cli {

struct Invocation {
  std::string command;
  tasks::Request request;
  bool json = false;
  bool quiet = false;
};

// Nothing if it printed the help or the version instead. Throws UsageError.
std::optional<Invocation> parse_command_line(int argc, const char* const* argv,
                                             std::string (*version)());

}  // namespace xtalk::cli
