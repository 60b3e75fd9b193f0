// Whether a crosstalk keeps its limits, the order from worst to best, and its waveform's peak.
#pragma once

#include <string>
#include <vector>

#include "engine/file_statistics.hpp"

namespace xtalk {

// The least margin to the limit in frequency or to peak_limit; NaN without either.
double least_margin_db(const CrosstalkStatistics& own);

// Those with a limit first, by their margin; and then the others, by their level.
std::vector<std::size_t> worst_first(const Statistics& statistics);

// A sentence on the peak of a crosstalk that has a waveform.
std::string peak_text(const ResultHeader& header, const Statistics& statistics,
                      std::size_t crosstalk);

// A warning, if the peaks of some realisations may miss the tolerance; else empty.
std::string unresolved_text(const Statistics& statistics);

}  // namespace xtalk
