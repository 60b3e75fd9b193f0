// The processes that mpirun or srun started together, and messages between them.
#pragma once

#include <memory>
#include <string>

namespace xtalk {

// One thread at a time may use it. Waiting takes no processor time.
class Ranks {
 public:
  struct Message {
    int sender = 0;
    std::string bytes;
  };

  // Null for a process on its own. Throws UsageError for one of several in a build without MPI.
  static std::unique_ptr<Ranks> join();

  // The MPI library that is built in, or "none".
  static std::string library();

  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  virtual ~Ranks() = default;

  virtual void send(int receiver, const std::string& bytes) = 0;
  virtual Message receive() = 0;

  int rank = 0;
  int count = 1;
  int local_rank = 0;  // among those on this machine
  int threads = 1;     // its share of the cores that it may use

 protected:
  Ranks() = default;
};

}  // namespace xtalk
