// The ends that are open only because the study says nothing of them.
#pragma once

#include <string>
#include <vector>

#include "study/study.hpp"

namespace xtalk {

// Such as "motor.far": those of the circuit's cable that have neither a termination nor a part.
std::vector<std::string> ends_open_by_default(const Study& study, const Circuit& circuit);

}  // namespace xtalk
