// Measures time on the wall clock.
#pragma once

#include <chrono>
#include <utility>

namespace xtalk {

class Stopwatch {
 public:
  // The seconds since the last lap, or since the watch was made.
  double lap() {
    const auto now = Clock::now();
    return std::chrono::duration<double>(now - std::exchange(start_, now)).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

}  // namespace xtalk
