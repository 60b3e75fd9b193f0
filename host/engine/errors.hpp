// The measure of the tolerance: how far responses are from converged ones, in dB.
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "study/study.hpp"

namespace xtalk {

using Responses = std::span<const std::complex<float>>;

// The error of each value: 20 log10(1 + ||x| - r| / max(r, floor)), with r the converged magnitude.
// The floor is there for nulls alone. It is a tenth of the lower of r's two neighbours in
// frequency, if both lie within 30 %. Both spans hold whole rows of the frequencies.
std::vector<double> errors_db(Responses response, Responses converged,
                              std::span<const double> frequencies);

enum class ErrorMeasure {
  magnitudes,
  phasors,   // |x - r| in place of ||x| - r|
  quantiles  // the realisations' magnitudes in order, as far as they stand for the upper quantiles
};

// The one that a study's tolerance is on.
ErrorMeasure measure_of(const Study& study);

// In rising order, without the realisations that failed in both.
std::vector<double> sorted_errors(const Study& study, Responses response, Responses converged,
                                  ErrorMeasure measure);

double share_below(const std::vector<double>& sorted, double probability);

}  // namespace xtalk
