// When a run that asks for a precision (MonteCarlo::stop_at) may stop.
#pragma once

#include <cstdint>
#include <vector>

#include "statistics/quantiles.hpp"
#include "store/result_file.hpp"
#include "study/study.hpp"

namespace xtalk {

// The counts below `planned` at which a run looks at its precision: 128, 192, 256, 384, 512...
// It stops at the first that passes, so a resumed run must look at those behind it too.
std::vector<std::uint64_t> stop_checks(std::uint64_t planned);

// How far a quantile's confidence limits lie from it, at the crosstalk, end and frequency where
// that is furthest. Infinite with too few realisations.
double precision_db(const QuantileCurve& curve);

// The same from a file's first `rows` rows.
double quantile_precision_db(const ResultFile& file, std::uint64_t rows, double probability);

inline bool precision_reached(const ResultFile& file, std::uint64_t rows, const StopRule& rule) {
  return quantile_precision_db(file, rows, rule.probability) <= rule.within_db;
}

}  // namespace xtalk
