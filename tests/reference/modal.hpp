// Solves one realisation by the reference solver alone, with no trial of the kernels.
#pragma once

#include "backends/reference/modal_solver.hpp"
#include "support/solving.hpp"

namespace xtalk::testing {

inline Solved by_modal(Study study) {
  study.solver.method = Method::modal;
  return solve(draft_plan(study), 1, {.threads = 1});
}

inline Solved by_modal(const std::string& text, const Overrides& overrides = {}) {
  return by_modal(study_of(text, overrides));
}

inline double level_db(Complex value) { return 20 * std::log10(std::abs(value)); }

}  // namespace xtalk::testing
