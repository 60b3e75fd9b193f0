// Meets the tolerance by trial solutions, and measures how well it was met.
#pragma once

#include "engine/errors.hpp"
#include "plan/batch.hpp"
#include "plan/plan.hpp"
#include "solver/measured_error.hpp"

namespace xtalk {

// Refines draft_plan until trial realisations meet the study's tolerance. The threads change only
// how long that takes.
Plan make_plan(const Study& study, int threads = 0);

// How many realisations a run should solve again: fewer for a costly study.
int realisations_to_check(const Plan& plan);

// Solves the batch again, more and more finely, and compares `response` with that.
// The sections of the low-frequency methods are part of the method, and stay as they are.
MeasuredError measure_error(const Plan& plan, const Batch& batch, Responses response,
                            int threads = 0);

}  // namespace xtalk
