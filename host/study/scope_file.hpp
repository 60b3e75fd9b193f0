// Reads the samples of a CSV file as oscilloscopes save it.
#pragma once

#include <string>
#include <string_view>

#include "study/study.hpp"

namespace xtalk::reading {

// At least two samples, and no period. `channel` counts the columns of voltage from 1; 0 stands
// for the only one. Messages name `file`.
Waveform parse_scope_file(std::string_view text, const std::string& file, int channel);

}  // namespace xtalk::reading
