// Ranks in a build without MPI.
#include "base/error.hpp"
#include "engine/cluster/launcher.hpp"
#include "engine/cluster/ranks.hpp"

namespace xtalk {

std::unique_ptr<Ranks> Ranks::join() {
  if (announced_launch().least_ranks > 1) {
    throw UsageError(
        "this xtalk was built without MPI, so every rank would do the whole run. Install "
        "libopenmpi-dev and build it again, or give each process a --shard and start it "
        "without mpirun, or with srun --mpi=none.");
  }
  return nullptr;
}

std::string Ranks::library() { return "none"; }

}  // namespace xtalk
