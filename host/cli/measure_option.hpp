// Options whose value is a number with a unit, as in a study.
#pragma once

#include <optional>
#include <string>

#include "base/units.hpp"
#include "cli/command.hpp"

namespace xtalk::cli {

using reading::Dimension;

// In SI units, or dB. Throws UsageError for another form or dimension.
std::optional<double> measure(const Arguments& arguments, const std::string& name,
                              Dimension dimension);

// The same, refusing zero and below.
std::optional<double> positive_measure(const Arguments& arguments, const std::string& name,
                                       Dimension dimension);

}  // namespace xtalk::cli
