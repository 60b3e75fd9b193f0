// Runs a stage: one team for each of its tasks, with scratch in shared memory as far as it fits.
//
// A stage has its `job`, `carve(harness, arena)` to lay out one team's scratch,
// `run(team, task, scratch)`, and kResidentThreads, for which a multiprocessor must have registers:
// 512 holds it to 128 of them, 384 to 168, and 256 allows 255. With kAllShared, none of its scratch
// lies elsewhere.
#pragma once

#include <algorithm>
#include <typeinfo>

#include "device/runtime.hpp"
#include "device/tiles.hpp"

namespace xtalk::gpu {

struct Tasks {
  std::size_t count;
  int width;  // of a team
  Work work;  // in one task
  bool tiles = false;

  [[nodiscard]] double multiply_adds() const {
    double sum = 0;
    for (const auto& [function, own] : work) {
      sum += own;
    }
    return sum;
  }
};

struct TeamLayout {
  std::size_t first_task;
  std::size_t end_task;
  int width;
  bool tiles;
  unsigned shared_room;    // that a team's arena may fill
  unsigned shared_stride;  // from one team to the next
  std::byte* overflow;     // the rest of each running team's scratch
  std::size_t overflow_stride;
};

template <class Stage>
__global__ void __launch_bounds__(Stage::kResidentThreads, 1)
    run_teams(const __grid_constant__ Stage stage, const TeamLayout layout) {
  const ThreadTeam team(layout.width, layout.tiles);
  const unsigned teams = blockDim.x / layout.width;
  const unsigned in_block = threadIdx.x / layout.width;
  const std::size_t in_grid = std::size_t{blockIdx.x} * teams + in_block;
  std::byte* shared =
      shared_memory() + (layout.tiles ? kSliceBytes : in_block * layout.shared_stride);
  for (std::size_t task = layout.first_task + in_grid; task < layout.end_task;
       task += std::size_t{gridDim.x} * teams) {
    kernels::Arena arena(layout.overflow + in_grid * layout.overflow_stride, shared,
                         layout.shared_room);
    stage.run(team, task, stage.carve(stage.job.harness, arena));
  }
}

// For a stage that works in the realisations' own memory alone.
struct WithoutScratch {
  struct Nothing {};
  static XT_INLINE Nothing carve(const kernels::Harness& /*harness*/, kernels::Arena& /*arena*/) {
    return {};
  }
};

// The shared memory of a block that leaves room for twelve warps on a multiprocessor.
inline std::size_t shared_room(const Card& card, std::size_t threads) {
  constexpr std::size_t kLeastResidentThreads = 12 * kWarp;
  constexpr std::size_t kReserved = 1024;  // by the driver, for each block
  constexpr std::size_t kGrain = 256;
  const std::size_t blocks = (kLeastResidentThreads + threads - 1) / threads;
  return (card.shared_bytes + kReserved) / blocks / kGrain * kGrain - kReserved;
}

// A display's watchdog ends a kernel after two seconds. A multiprocessor should take a tenth of a
// second over this, or twice that with leftovers, unless one task is longer.
inline constexpr double kMostMultiplyAdds = 1e9;

template <class Stage>
void launch(Stream& stream, const Stage& stage, const Tasks& tasks) {
  constexpr std::size_t kBanksBytes = 128;
  constexpr std::size_t kStagger = 16;  // puts the teams of a warp on different banks
  constexpr double kMostTasks = 1U << 30;
  const Card& card = stream.card;
  const std::size_t teams = tasks.width <= kWarp ? 2 * kWarp / tasks.width : 1;
  const std::size_t threads = teams * tasks.width;
  const std::size_t slices = tasks.tiles ? kSliceBytes : 0;
  const bool all_shared = requires { requires Stage::kAllShared; };
  const std::size_t room =
      ((all_shared ? card.shared_bytes : shared_room(card, threads)) - slices) / teams -
      kBanksBytes - kStagger;
  kernels::Arena needs(nullptr, nullptr, room);
  stage.carve(*stage.job.host, needs);
  XT_ASSERT(!all_shared || needs.used() == 0);
  const std::size_t stride =
      needs.fast_used() == 0
          ? 0
          : (needs.fast_used() - 1) / kBanksBytes * kBanksBytes + kBanksBytes + kStagger;
  const std::size_t overflow = teams * needs.used();
  const std::size_t resident = card.multiprocessors * (Stage::kResidentThreads / threads);
  const double waves = card.multiprocessors * kMostMultiplyAdds / (tasks.multiply_adds() + 1) /
                       static_cast<double>(resident * teams);
  const std::size_t most =
      resident * teams *
      static_cast<std::size_t>(std::clamp(waves, 1.0, kMostTasks / (resident * teams)));
  // The launches are alike, and share out the tasks that are left over unless those are very long.
  const std::size_t launches =
      std::max<std::size_t>((tasks.count + (waves < 0.25 ? most - 1 : 0)) / most, 1);
  const std::size_t at_once = (tasks.count + launches - 1) / launches;

  for (std::size_t first = 0; first < tasks.count; first += at_once) {
    const std::size_t count = std::min(at_once, tasks.count - first);
    std::size_t blocks = (count + teams - 1) / teams;
    if (overflow > 0) {  // then a few blocks take one task after another
      blocks =
          std::min({blocks, resident, std::max<std::size_t>(stream.scratch_limit / overflow, 1)});
    }
    if (stream.listed != nullptr) {
      stream.listed->push_back(
          {typeid(Stage).name(), blocks, threads, slices + teams * stride, count, tasks.work});
      continue;
    }
    const TeamLayout layout{first,
                            first + count,
                            tasks.width,
                            tasks.tiles,
                            static_cast<unsigned>(room),
                            static_cast<unsigned>(stride),
                            stream.scratch(blocks * overflow),
                            needs.used()};
    cudaLaunchConfig_t config{};
    config.gridDim.x = static_cast<unsigned>(blocks);
    config.blockDim.x = static_cast<unsigned>(threads);
    config.gridDim.y = config.gridDim.z = config.blockDim.y = config.blockDim.z = 1;
    config.dynamicSmemBytes = slices + teams * stride;
    config.stream = stream.handle;
    check(cudaFuncSetAttribute(run_teams<Stage>, cudaFuncAttributeMaxDynamicSharedMemorySize,
                               static_cast<int>(card.shared_bytes)),
          "grant shared memory");
    check(cudaLaunchKernelEx(&config, run_teams<Stage>, stage, layout), "start a kernel");
  }
}

}  // namespace xtalk::gpu
