// The emulated device, with every access watched: it finds faulty kernels, and no fault in ours.
#include <algorithm>

#include "backends/gpu/gpu_solver.hpp"
#include "gpu/studies.hpp"
#include "gpu/watched/faulty_kernels.hpp"
#include "support/lines.hpp"
#include "support/random_network.hpp"
#include "support/solving.hpp"

namespace xtalk::testing {
namespace {

constexpr const char* kRace = "with no barrier between";

TEST(WatchDeathTest, FindsAnUpdateThatHardwareCouldLose) {
  EXPECT_EQ(count_on_device(Counting::with_barriers), 8);
  EXPECT_DEATH(count_on_device(Counting::in_one_block_at_once), kRace);
  EXPECT_DEATH(count_on_device(Counting::from_two_blocks), kRace);
}

TEST(WatchDeathTest, FindsAReadOfTheHostsMemory) {
  EXPECT_EQ(read_on_device(7, true), 7);
  EXPECT_DEATH(read_on_device(7, false), "the host's memory");
}

// A fault would end the program.
void expect_solved(const Study& study, int highest_order, const Batch& batch = {}) {
  Resolution coarse = draft_plan(study).resolution();
  coarse.order = std::min(coarse.order, highest_order);
  coarse.eddy_nodes = std::min(coarse.eddy_nodes, 2);
  coarse.drift_nodes = std::min(coarse.drift_nodes, 2);
  coarse.single = true;
  EXPECT_EQ(make_gpu_solver({study, coarse}, gpu::survey().cards)->solve(batch).failed,
            std::vector<std::uint8_t>(batch.count, 0));
}

TEST(WatchedKernels, AreSoundByEveryMethod) {
  for (const char* variant :
       {"solver.method=mtl", "solver.method=lf", "solver.method=lf-cascade",
        "crosstalk.main.relative_to=peak", "line.reference_conductivity=1e4"}) {
    expect_solved(study_of(kWires, {variant}), 2);
  }
}

TEST(WatchedKernels, AreSoundInPanelsAndInTiles) {
  for (const char* count : {"cable.wire.count=17", "cable.wire.count=33"}) {
    expect_solved(study_of(kWires, {count, kStraight, "frequency.list=[1e6]"}), 2);
  }
}

TEST(WatchedKernels, AreSoundOnPinoutsInAnInterpolatedBand) {
  expect_solved(study_of(kPinouts), 3, {.count = 3});
}

TEST(WatchedKernels, AreSoundWhereCablesHaveOrdersOfTheirOwn) {
  expect_solved(study_of(kThickAmongThin, {"frequency={ list = [1e7] }"}), 2);
}

TEST(WatchedKernels, AreSoundOnAHarness) {
  expect_solved(study_of(random_network(1).text, {"frequency={ list = [1e7] }"}), 1);
}

}  // namespace
}  // namespace xtalk::testing
