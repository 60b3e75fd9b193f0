// Meets the tolerance by trial solutions, and measures how well it was met.
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "plan/batch.hpp"
#include "plan/plan.hpp"
#include "solver/measured_error.hpp"

namespace xtalk {

// Refines draft_plan until trial realisations meet the study's tolerance. The threads change only
// how long that takes.
Plan make_plan(const Study& study, int threads = 0);

// The error of each value in dB, as the tolerance defines it: 20 log10(1 + ||x| - r| / max(r,
// r'/10)) with r the converged magnitude and r' the larger of its neighbours in frequency. Both
// spans hold whole rows of `frequencies` values.
std::vector<double> errors_db(std::span<const std::complex<float>> response,
                              std::span<const std::complex<float>> converged,
                              std::size_t frequencies);

// How many realisations a run should solve again: fewer for a costly study.
int realisations_to_check(const Plan& plan);

// Solves the batch again, more finely and in double precision, and compares `response` with that.
// The sections of the low-frequency methods are part of the method, and stay as they are.
MeasuredError measure_error(const Plan& plan, const Batch& batch,
                            std::span<const std::complex<float>> response, int threads = 0);

}  // namespace xtalk
