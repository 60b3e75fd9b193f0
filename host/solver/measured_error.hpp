// How far a solver's responses were found to be from converged ones.
#pragma once

namespace xtalk {

struct MeasuredError {
  int realisations = 0;  // that were solved again
  double p99_db = 0;     // to set against the tolerance
  double worst_db = 0;
};

}  // namespace xtalk
