// Runs a stage: one team for each of its tasks, with scratch in shared memory as far as it fits.
//
// A stage has its `job`, `carve(harness, arena)` to lay out one team's scratch,
// `run(team, task, scratch)`, and kLeastBlocks: 2 holds it to 128 registers, and 1 allows 255.
#pragma once

#include <algorithm>

#include "device/runtime.hpp"
#include "device/thread_team.hpp"

namespace xtalk::gpu {

// With more, too few warps would fit on a multiprocessor.
inline constexpr std::size_t kSharedBytesAThread = 768;

struct TeamLayout {
  std::size_t tasks;
  int width;
  unsigned shared_room;    // that a team's arena may fill
  unsigned shared_stride;  // from one team to the next
  std::byte* overflow;     // the rest of each running team's scratch
  std::size_t overflow_stride;
};

XT_DEVICE std::byte* shared_memory() {
#ifdef __CUDACC__
  extern __shared__ __align__(16) std::byte shared[];
  return shared;
#else
  return emulation::shared_memory;
#endif
}

template <class Stage>
__global__ void __launch_bounds__(kWidestTeam, Stage::kLeastBlocks)
    run_teams(const __grid_constant__ Stage stage, const TeamLayout layout) {
  const ThreadTeam team(layout.width);
  const unsigned teams = blockDim.x / layout.width;
  const unsigned in_block = threadIdx.x / layout.width;
  const std::size_t in_grid = std::size_t{blockIdx.x} * teams + in_block;
  for (std::size_t task = in_grid; task < layout.tasks; task += std::size_t{gridDim.x} * teams) {
    kernels::Arena arena(layout.overflow + in_grid * layout.overflow_stride,
                         shared_memory() + in_block * layout.shared_stride, layout.shared_room);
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

template <class Stage>
void launch(Stream& stream, const Stage& stage, std::size_t tasks, int width) {
  constexpr std::size_t kBanksBytes = 128;
  constexpr std::size_t kStagger = 16;  // puts the teams of a warp on different banks
  constexpr std::size_t kMostBlocks = 1U << 30;
  constexpr std::size_t kResidentThreads = 512;  // on a multiprocessor, as the registers allow
  const std::size_t teams = width <= kWarp ? 2 * kWarp / width : 1;
  const std::size_t threads = teams * width;
  const std::size_t room = std::min(kSharedBytesAThread * width,
                                    stream.card.shared_bytes / teams - kBanksBytes - kStagger);
  kernels::Arena needs(nullptr, nullptr, room);
  stage.carve(*stage.job.host, needs);
  const std::size_t stride =
      needs.fast_used() == 0
          ? 0
          : (needs.fast_used() - 1) / kBanksBytes * kBanksBytes + kBanksBytes + kStagger;

  std::size_t blocks = std::min((tasks + teams - 1) / teams, kMostBlocks);
  const std::size_t overflow = teams * needs.used();
  if (overflow > 0) {  // then a few blocks take one task after another
    blocks = std::min({blocks, stream.card.multiprocessors * kResidentThreads / threads,
                       std::max<std::size_t>(stream.scratch_limit / overflow, 1)});
  }
  const TeamLayout layout{tasks,
                          width,
                          static_cast<unsigned>(room),
                          static_cast<unsigned>(stride),
                          stream.scratch(blocks * overflow),
                          needs.used()};
  cudaLaunchConfig_t config{};
  config.gridDim.x = static_cast<unsigned>(blocks);
  config.blockDim.x = static_cast<unsigned>(threads);
  config.gridDim.y = config.gridDim.z = config.blockDim.y = config.blockDim.z = 1;
  config.dynamicSmemBytes = teams * stride;
  config.stream = stream.handle;
  check(cudaFuncSetAttribute(run_teams<Stage>, cudaFuncAttributeMaxDynamicSharedMemorySize,
                             static_cast<int>(stream.card.shared_bytes)),
        "grant shared memory");
  check(cudaLaunchKernelEx(&config, run_teams<Stage>, stage, layout), "start a kernel");
}

}  // namespace xtalk::gpu
