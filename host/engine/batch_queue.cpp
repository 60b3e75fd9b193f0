#include "engine/batch_queue.hpp"

#include <algorithm>
#include <utility>

#include "base/stopwatch.hpp"

namespace xtalk {

BatchQueue::BatchQueue(ResultFile& file, std::uint64_t rows) : file_(file) {
  constexpr std::uint64_t kBlockRows = 1 << 16;
  for (const Range block : blocks({0, rows}, kBlockRows)) {
    std::uint64_t number = file.header().realisations.first + block.first;
    for (const std::uint8_t done : file.status(block).done) {
      if (done != 0) {
        ++done_;
      } else if (!missing_.empty() && missing_.back().end() == number) {
        ++missing_.back().count;
      } else {
        missing_.push_back({number, 1});
      }
      ++number;
    }
  }
}

std::optional<Range> BatchQueue::claim(std::uint64_t most) {
  const std::lock_guard lock(claiming_);
  if (missing_.empty()) {
    return std::nullopt;
  }
  Range& next = missing_.front();
  const Range claimed{next.first, std::min(most, next.count)};
  next = {claimed.end(), next.count - claimed.count};
  if (next.count == 0) {
    missing_.pop_front();
  }
  return claimed;
}

void BatchQueue::close() {
  const std::lock_guard lock(claiming_);
  missing_.clear();
}

void BatchQueue::await_write() {
  if (write_.valid()) {
    seconds_ += write_.get();
  }
}

void BatchQueue::deliver(Range realisations, BatchResult result) {
  const std::lock_guard lock(delivering_);
  await_write();
  write_ = std::async(std::launch::async, [this, realisations, held = std::move(result)] {
    Stopwatch watch;
    file_.write_batch(realisations.first - file_.header().realisations.first,
                      {realisations.first, static_cast<int>(realisations.count)}, held);
    return watch.lap();
  });
  done_ += realisations.count;
}

double BatchQueue::finish() {
  const std::lock_guard lock(delivering_);
  await_write();
  return seconds_;
}

}  // namespace xtalk
