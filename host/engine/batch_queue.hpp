// Hands out the realisations that a result file lacks, and writes their results in the background.
#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <future>
#include <mutex>
#include <optional>

#include "store/result_file.hpp"

namespace xtalk {

// Several threads may claim and deliver. Nothing else may use the file until finish() returns.
class BatchQueue {
 public:
  // For the file's first `rows` rows.
  BatchQueue(ResultFile& file, std::uint64_t rows);

  // Realisation numbers; nothing once all are handed out, or after close().
  std::optional<Range> claim(std::uint64_t most);
  void close();

  // Waits for the batch before to be written, and throws if that failed: at most one is held here.
  void deliver(Range realisations, BatchResult result);

  // Waits for the last batch, and gives the seconds that all the writing took.
  double finish();

  // The rows that were done before, or have been delivered since.
  [[nodiscard]] std::uint64_t done() const { return done_; }

 private:
  void await_write();

  ResultFile& file_;
  std::atomic<std::uint64_t> done_ = 0;
  std::mutex claiming_;
  std::deque<Range> missing_;
  std::mutex delivering_;
  double seconds_ = 0;
  std::future<double> write_;
};

}  // namespace xtalk
