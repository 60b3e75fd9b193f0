// Why a response is exactly zero: its termination makes it so, or the model has no path for it.
#pragma once

#include <span>

#include "study/study.hpp"

namespace xtalk {

// A shorted end has no voltage, and an open one no current: those zeros are true. Any other is the
// model's, and says nothing about a margin.
enum class Zero { no, shorted, open, no_path };

// Where the exact response is zero, as behind a perfect shield, double precision may leave this
// much.
inline bool is_zero_level(double level_db) { return level_db < -300; }

// What the victim's termination at this end does to the response: `no`, `shorted` or `open`.
// Without the values `drawn` for a realisation, a random termination counts as neither.
Zero zero_by_termination(const Study& study, std::size_t crosstalk, int end,
                         std::span<const double> drawn = {});

// For a response that was found to be zero.
Zero cause_of_zero(const Study& study, std::size_t crosstalk, int end,
                   std::span<const double> drawn = {});

}  // namespace xtalk
