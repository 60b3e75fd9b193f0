// Rank 0 leads: it reads the study, plans, hands out batches, solves its share and writes the file.
// The other ranks follow: each answers every order of the leader with one reply.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "engine/cluster.hpp"
#include "engine/cluster/ranks.hpp"
#include "engine/devices.hpp"

namespace xtalk {

// `job` names the output. Ranks that were given different jobs are refused, not put to one of them.
class Leader final : public Cluster {
 public:
  Leader(Ranks& ranks, std::string job);
  // Dismisses the followers, whatever became of the run.
  ~Leader() override;

  std::vector<std::string> start(const Plan& plan) override;
  void serve(BatchQueue& queue) override;

  [[nodiscard]] std::uint64_t solved_by_followers() const { return solved_; }

 private:
  struct Reply;
  Reply await_reply();

  Ranks& ranks_;
  std::string job_;
  std::vector<std::uint64_t> wanted_;  // by rank: the size of its next batch
  int busy_ = 0;                       // followers that owe a reply
  std::uint64_t solved_ = 0;
};

// Returns when the leader dismisses it. Its errors go to the leader, who reports them.
void follow(Ranks& ranks, const std::string& job, const DeviceChoice& device);

}  // namespace xtalk
