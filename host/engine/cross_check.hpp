// Holds another device's results against the CPU's.
#pragma once

#include <optional>
#include <string>

#include "plan/batch.hpp"
#include "plan/plan.hpp"

namespace xtalk {

// Solves a batch on the CPU once, for any number of devices.
class CrossCheck {
 public:
  CrossCheck(Plan plan, Batch batch, int threads);

  // How the result for the same batch differs from the CPU's by more than rounding; or empty.
  std::string difference(const BatchResult& result);

 private:
  template <class Value>
  std::string curves_difference(const char* name, std::vector<Value> BatchResult::*curves,
                                const BatchResult& result);
  const BatchResult& in_other_precision();

  Plan plan_;
  Batch batch_;
  int threads_;
  BatchResult expected_;
  std::optional<BatchResult> other_precision_;
};

}  // namespace xtalk
