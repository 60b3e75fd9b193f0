// The per-unit-length matrices of a nominal study, integrated along the line.
#pragma once

#include "backends/cpu/line_matrices.hpp"
#include "plan/plan.hpp"
#include "plan/realisation.hpp"

namespace xtalk::analysis {

class LineTotals {
 public:
  explicit LineTotals(const Plan& plan);

  // In ohms, henries, siemens and farads.
  [[nodiscard]] LineMatrices at(double frequency) const;

 private:
  bool disperses_;     // L, C or G is not simple in frequency
  bool lossy_return_;  // only then does conductor loss depend on where the cables lie
  Realisation line_;
  Realisation thin_wire_;  // has the same conductor losses, at far less cost
  LineMatrices fields_;    // at 1 Hz
};

}  // namespace xtalk::analysis
