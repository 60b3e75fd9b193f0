// A bar with the rate and the time left, on standard error when that is a terminal.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

namespace xtalk::cli {

class ProgressBar {
 public:
  explicit ProgressBar(bool wanted);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { clear(); }

  // In realisations. The rate counts from the first call, so make one before the work starts.
  void update(std::uint64_t done, std::uint64_t total);
  void name_stage(const std::string& stage);
  void clear();

 private:
  using Clock = std::chrono::steady_clock;

  bool enabled_;
  bool visible_ = false;
  std::optional<std::uint64_t> done_at_start_;
  Clock::time_point start_;
  Clock::time_point drawn_;
};

}  // namespace xtalk::cli
