// A realisation, drawn into memory on the host.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "kernels/model/sample.hpp"
#include "plan/batch.hpp"
#include "plan/kernel_memory.hpp"

namespace xtalk {

// The harness must outlive it.
class DrawnSample {
 public:
  explicit DrawnSample(const kernels::Harness& harness);
  DrawnSample(const DrawnSample&) = delete;
  DrawnSample& operator=(const DrawnSample&) = delete;
  ~DrawnSample() = default;

  // False if no attempt was possible.
  bool draw(const Batch& batch, int index);

  // Whether the last draw was another pin-out of the one before.
  [[nodiscard]] bool kept_arrangement() const { return kept_; }

  // Moves the cables to the places that the pin-out gives them, as the host would see them.
  void move_cables();

  // The first attempt alone.
  kernels::Fault attempt(const Batch& batch, int index);

  [[nodiscard]] const kernels::Draw& view() const { return draw_; }

  static std::size_t bytes(const kernels::Harness& harness);

 private:
  const kernels::Harness& harness_;
  KernelMemory memory_;
  kernels::Draw draw_{};
  std::optional<std::uint64_t> arrangement_;
  bool kept_ = false;
};

}  // namespace xtalk
