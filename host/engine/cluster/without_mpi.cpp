// Ranks in a build without MPI.
#include <cstdlib>
#include <string_view>

#include "base/error.hpp"
#include "engine/cluster/ranks.hpp"

namespace xtalk {

std::unique_ptr<Ranks> Ranks::join() {
  const char* count = std::getenv("OMPI_COMM_WORLD_SIZE");
  if (count != nullptr && std::string_view(count) != "1") {
    throw UsageError(
        "this xtalk was built without MPI, so every rank would do the whole run. Install "
        "libopenmpi-dev and build it again, or use --shard without mpirun.");
  }
  return nullptr;
}

std::string Ranks::library() { return "none"; }

}  // namespace xtalk
