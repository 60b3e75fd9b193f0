// The one interface of the CPU, the GPU and the reference solver.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "plan/batch.hpp"
#include "plan/plan.hpp"

namespace xtalk {

class Solver {
 public:
  Solver() = default;
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;
  virtual ~Solver() = default;

  // Takes a batch of any size. A realisation's result does not depend on the rest of its batch.
  virtual BatchResult solve(const Batch& batch) = 0;

  // With the instruction set, but nothing that leaves the bits alone: "cpu (AVX2)".
  [[nodiscard]] virtual std::string device() const = 0;

  // The smallest batch that keeps the device busy.
  [[nodiscard]] virtual int parallel_realisations() const = 0;

  // The memory that solving takes on the host, apart from the results.
  [[nodiscard]] virtual std::size_t working_bytes() const = 0;
};

}  // namespace xtalk
