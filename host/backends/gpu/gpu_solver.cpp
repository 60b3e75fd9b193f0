#include "backends/gpu/gpu_solver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <set>
#include <utility>

#include "base/amounts.hpp"
#include "base/parallel.hpp"
#include "plan/arrays.hpp"
#include "solver/collect.hpp"

namespace xtalk {
namespace {

// While one stream's results are copied and unpacked, the other's kernels run.
constexpr int kStreamsACard = 2;

// One stream, and how much it may take at once.
struct Feeder {
  gpu::Card card;
  int realisations;
  std::size_t scratch_bytes;
  std::unique_ptr<gpu::Queue> queue;
};

// Of a batch's indices.
struct Stretch {
  int first;
  int count;
};

std::size_t result_bytes(const Study& study) {
  return response_size(study) * sizeof(std::complex<float>) +
         study.parameters.size() * sizeof(double);
}

// Enough to keep the card busy for a small part of a second, if its free memory allows.
Feeder size_feeder(const Plan& plan, const gpu::Card& card) {
  constexpr double kOperationsAMultiprocessor = 4e9;
  constexpr int kMostAMultiprocessor = 64;
  constexpr std::size_t kMostPinnedBytes = 128 << 20;
  const std::size_t fifth = card.free_bytes / kStreamsACard / 5;
  const std::size_t fitting = std::min(
      3 * fifth / gpu::bytes_a_realisation(plan.arrays().harness, plan.resolution().single),
      kMostPinnedBytes / result_bytes(plan.study()));
  const double wanted =
      card.multiprocessors *
      std::min<double>(kOperationsAMultiprocessor / cost_of(plan), kMostAMultiprocessor);
  return {card, std::max(1, static_cast<int>(std::min<double>(wanted, fitting))), fifth, nullptr};
}

class GpuSolver final : public Solver {
 public:
  GpuSolver(const Plan& plan, const std::vector<gpu::Card>& cards) : plan_(plan) {
    std::set<std::string> names;
    for (int stream = 0; stream < kStreamsACard; ++stream) {
      for (const gpu::Card& card : cards) {
        feeders_.push_back(size_feeder(plan, card));
        names.insert(card.name);
      }
    }
    for (const std::string& name : names) {
      names_ += (names_.empty() ? "" : ", ") + name;
    }
  }

  BatchResult solve(const Batch& batch) override {
    BatchResult result = empty_result(plan_.study(), batch);
    waiting_.assign(batch.count > 0 ? 1 : 0, {0, batch.count});
    while (!waiting_.empty()) {
      const int threads = std::min(static_cast<int>(feeders_.size()), batch.count);
      const int share = (batch.count + threads - 1) / threads;
      for_each_index(threads, {threads},
                     [&](int thread) { feed(feeders_[thread], share, batch, result); });
      drop_one_starved(threads);
    }
    return result;
  }

  [[nodiscard]] std::string device() const override { return "gpu (" + names_ + ")"; }

  [[nodiscard]] int parallel_realisations() const override {
    int sum = 0;
    for (const Feeder& feeder : feeders_) {
      sum += feeder.realisations;
    }
    return sum;
  }

  [[nodiscard]] std::size_t working_bytes() const override {
    return parallel_realisations() * result_bytes(plan_.study());
  }

 private:
  // Takes pieces until none is left, or not even one realisation fits.
  void feed(Feeder& feeder, int share, const Batch& batch, BatchResult& result) {
    while (feeder.realisations > 0) {
      const Stretch stretch = claim(std::min(feeder.realisations, share));
      if (stretch.count == 0) {
        return;
      }
      try {
        unpack(solve_piece(feeder, batch, stretch), stretch, result);
      } catch (const gpu::OutOfMemory&) {
        feeder.queue.reset();
        feeder.realisations =
            stretch.count == 1 && feeder.scratch_bytes > 0 ? 1 : stretch.count / 2;
        feeder.scratch_bytes /= 2;
        const std::lock_guard lock(mutex_);
        waiting_.push_back(stretch);
      }
    }
  }

  // Streams may have starved each other, so the others try again without the last of them.
  void drop_one_starved(int threads) {
    bool dropped = false;
    for (int index = threads - 1; index >= 0; --index) {
      if (feeders_[index].realisations > 0) {
        continue;
      }
      feeders_[index].realisations = 1;
      if (feeders_.size() == 1 && !dropped) {
        throw std::runtime_error(fmt::format(
            "the GPU has too little free memory for one realisation, which takes over {}.",
            bytes_text(
                gpu::bytes_a_realisation(plan_.arrays().harness, plan_.resolution().single))));
      }
      if (!std::exchange(dropped, true)) {
        feeders_.erase(feeders_.begin() + index);
      }
    }
  }

  Stretch claim(int most) {
    const std::lock_guard lock(mutex_);
    if (waiting_.empty()) {
      return {0, 0};
    }
    Stretch& next = waiting_.back();
    const Stretch claimed{next.first, std::min(most, next.count)};
    next = {next.first + claimed.count, next.count - claimed.count};
    if (next.count == 0) {
      waiting_.pop_back();
    }
    return claimed;
  }

  gpu::PieceResult solve_piece(Feeder& feeder, const Batch& batch, Stretch stretch) const {
    const kernels::Harness& harness = plan_.arrays().harness;
    if (!feeder.queue) {
      feeder.queue = gpu::make_queue(feeder.card, harness, plan_.resolution().single);
    }
    const std::size_t row = stretch.first;
    return feeder.queue->solve(
        {batch.first + row, stretch.count,
         batch.unit.empty() ? nullptr : batch.unit.data() + row * harness.parameters.size,
         batch.stream.empty() ? nullptr : batch.stream.data() + row * harness.processes},
        feeder.scratch_bytes);
  }

  void unpack(const gpu::PieceResult& piece, Stretch stretch, BatchResult& result) {
    const std::size_t values = response_size(plan_.study());
    const std::size_t parameters = plan_.study().parameters.size();
    std::copy_n(reinterpret_cast<const std::complex<float>*>(piece.response),
                stretch.count * values, result.response.begin() + stretch.first * values);
    std::copy_n(piece.drawn, stretch.count * parameters,
                result.drawn.begin() + stretch.first * parameters);
    std::copy_n(piece.redraws, stretch.count, result.redraws.begin() + stretch.first);
    for (int index = 0; index < stretch.count; ++index) {
      settle(result, stretch.first + index, piece.failed[index] == 0);
    }
    const std::lock_guard lock(mutex_);
    raise_to(result.estimate, {piece.estimate, values});
    raise_to(result.envelope, {piece.envelope, values});
  }

  Plan plan_;
  std::string names_;
  std::vector<Feeder> feeders_;
  std::mutex mutex_;
  std::vector<Stretch> waiting_;
};

}  // namespace

std::unique_ptr<Solver> make_gpu_solver(const Plan& plan, const std::vector<gpu::Card>& cards) {
  return std::make_unique<GpuSolver>(plan, cards);
}

}  // namespace xtalk
