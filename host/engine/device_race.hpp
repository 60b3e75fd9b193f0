// Finds, in a few short trials, whether a GPU solves a study faster than the CPU.
#pragma once

#include <functional>

namespace xtalk {

// Realisations a second. A GPU needs many at once, so the trials grow from `first` to `most`. They
// end as soon as the rate passes the rival's, or has stopped growing.
double rate_against(double rival, int first, int most,
                    const std::function<double(int count)>& seconds_for);

}  // namespace xtalk
