// How messages name options and commands in Python: force=True, xtalk.replay("a.h5", points=9).
#pragma once

#include "base/spelling.hpp"

namespace xtalk::python {

extern const spelling::Style kKeywords;

}  // namespace xtalk::python
