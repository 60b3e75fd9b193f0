// Tells whether two result files hold parts of one run, and if not, why.
#pragma once

#include <string>

#include "store/result_header.hpp"

namespace xtalk {

// Empty if they do. Otherwise a clause such as `line.length is "1 m" in a.h5 and "2 m" in b.h5`,
// where the places are "in a.h5" and "in b.h5". Comments, layout and the choice of units make no
// difference; nor do the shard, the device and the plan.
std::string difference(const ResultHeader& first, const std::string& first_place,
                       const ResultHeader& second, const std::string& second_place);

}  // namespace xtalk
