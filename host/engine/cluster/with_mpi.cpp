// Ranks in a build with MPI. An error of MPI ends every rank, which is its default.
#include <fmt/core.h>
#include <mpi.h>
#include <sched.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>
#include <limits>
#include <stdexcept>
#include <thread>
#include <vector>

#include "base/error.hpp"
#include "engine/cluster/launcher.hpp"
#include "engine/cluster/ranks.hpp"

namespace xtalk {
namespace {

constexpr int kTag = 0;

// MPI's own waiting spins, on a core that the solver needs.
template <typename Test>
void sleep_until(Test test) {
  constexpr std::chrono::microseconds kLongest(2000);
  for (std::chrono::microseconds pause(20); !test(); pause = std::min(2 * pause, kLongest)) {
    std::this_thread::sleep_for(pause);
  }
}

// Ranks that are not bound to cores of their own divide those that they share.
int share_of_cores(MPI_Comm machine) {
  cpu_set_t own;
  CPU_ZERO(&own);
  sched_getaffinity(0, sizeof own, &own);
  int count = 0;
  MPI_Comm_size(machine, &count);
  std::vector<cpu_set_t> all(count);
  MPI_Allgather(&own, sizeof own, MPI_BYTE, all.data(), sizeof own, MPI_BYTE, machine);
  int sharers = 0;
  for (cpu_set_t& other : all) {
    CPU_AND(&other, &other, &own);
    sharers += CPU_COUNT(&other) > 0 ? 1 : 0;
  }
  return std::max(1, CPU_COUNT(&own) / std::max(1, sharers));
}

class MpiRanks final : public Ranks {
 public:
  MpiRanks() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    // Once mpirun is told to stop, MPI_Finalize waits until the rank is killed. So it comes last,
    // after the program has said what was kept.
    std::atexit([] { MPI_Finalize(); });
    if (provided < MPI_THREAD_SERIALIZED) {
      throw std::runtime_error("this MPI library does not allow threads. Use --shard instead.");
    }
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &count);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &local_rank);
    threads = share_of_cores(machine);
    MPI_Comm_free(&machine);
  }

  void send(int receiver, const std::string& bytes) override {
    if (bytes.size() > static_cast<std::size_t>(std::numeric_limits<int>::max())) {
      throw std::runtime_error("one realisation is too large for MPI. Use --shard instead.");
    }
    MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, receiver, kTag,
             MPI_COMM_WORLD);
  }

  Message receive() override {
    MPI_Status status{};
    sleep_until([&] {
      int waiting = 0;
      MPI_Iprobe(MPI_ANY_SOURCE, kTag, MPI_COMM_WORLD, &waiting, &status);
      return waiting != 0;
    });
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    Message message{status.MPI_SOURCE, std::string(size, '\0')};
    MPI_Recv(message.bytes.data(), size, MPI_BYTE, message.sender, kTag, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    return message;
  }
};

}  // namespace

std::unique_ptr<Ranks> Ranks::join() {
  const Launch launch = announced_launch();
  if (launch.alone()) {
    return nullptr;
  }
  auto ranks = std::make_unique<MpiRanks>();
  if (ranks->count < launch.least_ranks) {
    throw UsageError(fmt::format(
        "{} processes were started, but {} finds {}, so each would do the whole run. Start them "
        "with that library's mpirun, or give each a --shard and use srun --mpi=none.",
        launch.least_ranks, library(), ranks->count));
  }
  return ranks->count > 1 ? std::move(ranks) : nullptr;
}

std::string Ranks::library() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  const std::string version = text.data();
  return version.substr(0, version.find_first_of(",\n"));
}

}  // namespace xtalk
