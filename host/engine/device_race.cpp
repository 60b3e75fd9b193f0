#include "engine/device_race.hpp"

#include <algorithm>

namespace xtalk {

double rate_against(double rival, int first, int most,
                    const std::function<double(int count)>& seconds_for) {
  constexpr double kTellingSeconds = 0.1;  // a shorter trial is mostly the claiming of memory
  constexpr double kLeastGain = 1.5;
  double best = 0;
  for (int count = std::min(first, most);; count = std::min(4 * count, most)) {
    double seconds = seconds_for(count);
    if (count == most && count / seconds <= rival && seconds < 10 * kTellingSeconds) {
      seconds = std::min(seconds, seconds_for(count));  // with its memory in hand
    }
    const bool stalled = seconds >= kTellingSeconds && count / seconds < kLeastGain * best;
    best = std::max(best, count / seconds);
    if (best > rival || stalled || count == most) {
      return best;
    }
  }
}

}  // namespace xtalk
