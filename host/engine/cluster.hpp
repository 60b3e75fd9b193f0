// Other processes that solve batches for a run. Only the program, not the library, links MPI.
#pragma once

#include <string>
#include <vector>

#include "engine/batch_queue.hpp"
#include "plan/plan.hpp"

namespace xtalk {

class Cluster {
 public:
  Cluster() = default;
  Cluster(const Cluster&) = delete;
  Cluster& operator=(const Cluster&) = delete;
  virtual ~Cluster() = default;

  // Gives them the plan, and returns the device of each.
  virtual std::vector<std::string> start(const Plan& plan) = 0;

  // Claims and delivers for them. Returns when the queue is empty and none is still solving.
  virtual void serve(BatchQueue& queue) = 0;
};

}  // namespace xtalk
