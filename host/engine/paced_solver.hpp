// Solves a run's batches, and sizes the next one by how long the last took.
#pragma once

#include <cstdint>

#include "base/range.hpp"
#include "solver/solver.hpp"

namespace xtalk {

// Long enough to hide the writing, and short enough that an interrupt is answered soon.
inline constexpr double kBatchSeconds = 0.5;

class PacedSolver {
 public:
  PacedSolver(const Study& study, Solver& solver, double batch_seconds = kBatchSeconds);

  BatchResult solve(Range realisations);
  BatchResult solve_batch(const Batch& batch);

  // The size of the next batch, and the most that it will ever be.
  [[nodiscard]] std::uint64_t wanted() const { return wanted_; }
  [[nodiscard]] std::uint64_t largest() const { return largest_; }

  [[nodiscard]] std::uint64_t bytes_a_realisation() const { return bytes_; }
  [[nodiscard]] double last_seconds() const { return last_seconds_; }

 private:
  const Study& study_;
  Solver& solver_;
  double batch_seconds_;
  std::uint64_t bytes_;
  std::uint64_t step_;
  std::uint64_t largest_;
  std::uint64_t wanted_;
  double last_seconds_ = 0;
};

}  // namespace xtalk
