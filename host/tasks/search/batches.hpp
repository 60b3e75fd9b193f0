// Solving inputs that a search chooses, in place of those that the seed gives.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <stdexcept>
#include <vector>

#include "base/spelling.hpp"
#include "plan/batch.hpp"

namespace xtalk {

// Called between batches with the solves so far. It may throw, to stop the work.
using SolveProgress = std::function<void(std::uint64_t solves)>;

// One row of a Batch's tables.
struct Inputs {
  std::vector<double> unit;
  std::vector<std::uint64_t> stream;
};

Batch to_batch(std::span<const Inputs> inputs);
Inputs row_of(const Batch& batch, std::size_t row);

// How many of its inputs a search hands back, on which to measure the numerical error.
inline constexpr std::size_t kExamples = 8;

// What a search throws when every solve has failed.
class NothingSolved : public std::runtime_error {
 public:
  NothingSolved()
      : std::runtime_error("no realisation could be solved. " + spelling::command("run") +
                           " tells more.") {}
};

}  // namespace xtalk
