// Reads a crosstalk's waveform: a trapezoid, points, or an oscilloscope's file.
#pragma once

#include "study/entries.hpp"

namespace xtalk::reading {

Waveform read_waveform(const Field& table, const WireListSource& files);

}  // namespace xtalk::reading
