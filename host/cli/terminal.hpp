// Carries out a command at a terminal. Results go to standard output; the rest, to standard error.
#pragma once

#include "cli/parse.hpp"

namespace xtalk::cli {

void carry_out(Invocation invocation);

}  // namespace xtalk::cli
