// Chooses the crosstalk that an imported study begins with.
#pragma once

#include <string>

#include "study/kbl/wiring.hpp"

namespace xtalk::kbl {

struct Example {
  std::string culprit;
  std::string victim;  // the culprit itself, if nothing runs beside it
  int driven_at = 0;
  double shared_length = 0;
};

// A long circuit, and the one that runs beside it furthest. If no end has a load, one gets it.
Example choose_example(const Harness& harness, Wiring& wiring);

}  // namespace xtalk::kbl
