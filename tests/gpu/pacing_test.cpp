// How much a card is given at once, and how its rate is found.
#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "backends/gpu/pieces.hpp"
#include "engine/device_race.hpp"
#include "gpu/studies.hpp"
#include "plan/arrays.hpp"
#include "support/solving.hpp"

namespace xtalk::testing {
namespace {

TEST(Pieces, GiveEveryMultiprocessorARealisationIfTheyFit) {
  if (gpu::architectures().empty()) {
    GTEST_SKIP() << "no GPU can be used";
  }
  const Plan plan = draft_plan(study_of(kWires, {"cable.wire.count=80"}));
  const std::size_t each =
      gpu::bytes_a_realisation(plan.arrays().harness, plan.resolution().single);
  EXPECT_GE(piece_size(plan, {0, "", 132, 0, 10'000 * each}).realisations, 132);
  const PieceSize crowded = piece_size(plan, {0, "", 132, 0, 100 * each});
  EXPECT_GE(crowded.realisations, 25);
  EXPECT_LE(kStreamsACard * (crowded.realisations * each + crowded.scratch_bytes), 100 * each);
}

// It takes a fifth of a second for any number up to its `width`.
struct FakeCard {
  int width;
  std::vector<int> trials;

  double rate_against(double rival) {
    return xtalk::rate_against(rival, 2, 1000, [&](int count) {
      trials.push_back(count);
      return 0.2 * std::max(1.0, static_cast<double>(count) / width);
    });
  }
};

TEST(Race, GrowsItsTrialsUntilTheGpuIsAhead) {
  FakeCard card{500};
  EXPECT_DOUBLE_EQ(card.rate_against(100), 160);
  EXPECT_EQ(card.trials, (std::vector{2, 8, 32}));
}

TEST(Race, EndsOnceTheGpuIsFull) {
  FakeCard card{8};
  EXPECT_DOUBLE_EQ(card.rate_against(100), 40);
  EXPECT_EQ(card.trials, (std::vector{2, 8, 32}));
}

TEST(Race, TriesNoMoreThanARunWouldTake) {
  FakeCard card{5000};
  EXPECT_DOUBLE_EQ(card.rate_against(1e6), 5000);
  EXPECT_EQ(std::ranges::max(card.trials), 1000);
}

}  // namespace
}  // namespace xtalk::testing
