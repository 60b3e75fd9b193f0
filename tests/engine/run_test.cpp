#include "engine/run.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/difference.hpp"
#include "engine/paced_solver.hpp"
#include "study/reader.hpp"
#include "support/temporary_folder.hpp"

namespace xtalk {
namespace {

using ::testing::AllOf;
using ::testing::Each;
using ::testing::HasSubstr;

constexpr const char* kStudy = R"(
line = { length = "1 m", reference = "plane" }
frequency.list = ["1 MHz"]
monte_carlo.realisations = 1000
crosstalk = [{ name = "ab", culprit = "a", victim = "b" }]
[[cable]]
name = "a"
position = [0, "10 mm"]
radius = "0.5 mm"
near = "50 ohm"
[[cable]]
name = "b"
position = ["9 mm", "10 mm"]
radius = "0.5 mm"
near = { uniform = ["40 ohm", "60 ohm"] }
)";

Study study_with(const std::vector<std::string>& overrides = {}) {
  return parse_study({"study.toml", kStudy}, overrides);
}

// Every tenth realisation fails, and the others give -20 dB.
class CountingSolver : public Solver {
 public:
  BatchResult solve(const Batch& batch) override {
    if (batch.first >= breaks_from) {
      throw std::runtime_error("the device is lost");
    }
    BatchResult result;
    for (std::uint64_t number = batch.first; number < batch.first + batch.count; ++number) {
      ++times_solved.at(number);
      const bool fails = number % 10 == 9;
      result.response.insert(result.response.end(), 2, fails ? NAN : 0.1F);
      result.drawn.push_back(static_cast<double>(number));
      result.failed.push_back(fails ? 1 : 0);
      result.redraws.push_back(0);
    }
    return result;
  }
  [[nodiscard]] std::string device() const override { return "counter"; }
  [[nodiscard]] int parallel_realisations() const override { return 7; }
  [[nodiscard]] std::size_t working_bytes() const override { return 0; }

  std::vector<int> times_solved = std::vector<int>(1000);
  std::uint64_t breaks_from = std::numeric_limits<std::uint64_t>::max();
};

class RunLoop : public ::testing::Test {
 protected:
  ResultFile create(const Study& study) {
    return ResultFile::create(folder_.file("run.h5"), make_header(study));
  }
  void fill(ResultFile& file, const Study& study) {
    RunSeconds seconds;
    fill_file(file, study, solver_, options_, seconds);
  }

  testing::TemporaryFolder folder_;
  CountingSolver solver_;
  RunOptions options_;
};

TEST_F(RunLoop, FailedRealisationsAreCountedAndLeftOutOfTheStatistics) {
  const Study study = study_with();
  ResultFile file = create(study);
  fill(file, study);
  const Statistics statistics = compute_statistics(file);
  EXPECT_EQ(file.counts().failed, 100);
  EXPECT_EQ(statistics.solved, 900);
  EXPECT_NEAR(statistics.min_db[0], -20, 1e-5);
  EXPECT_NEAR(statistics.mean_db[0].value, -20, 1e-5);
}

TEST_F(RunLoop, OnlyTheGapsOfAFileAreSolved) {
  const Study study = study_with();
  ResultFile file = create(study);
  for (const Batch& batch : {Batch{3, 10}, Batch{500, 1}, Batch{990, 10}}) {
    file.write_batch(batch.first, batch, solver_.solve(batch));
  }
  fill(file, study);
  EXPECT_THAT(solver_.times_solved, Each(1));
  const std::vector<double> drawn = file.drawn(file.all_rows());
  for (std::size_t row = 0; row < drawn.size(); ++row) {
    ASSERT_EQ(drawn[row], row);
  }
}

TEST_F(RunLoop, ASolverThatBreaksLosesNoFinishedBatch) {
  const Study study = study_with();
  ResultFile file = create(study);
  solver_.breaks_from = 5;
  EXPECT_THROW(fill(file, study), std::runtime_error);
  EXPECT_EQ(file.counts().done, 7);
}

TEST_F(RunLoop, AStopEndsTheRunAfterTheBatchInHand) {
  const Study study = study_with();
  ResultFile file = create(study);
  options_.hooks.stop_requested = [&] { return solver_.times_solved[0] > 0; };
  fill(file, study);
  EXPECT_EQ(file.counts().done, 7);
  EXPECT_EQ(std::ranges::count(solver_.times_solved, 1), 7);
}

TEST_F(RunLoop, NothingIsSolvedBeyondTheCountThatReachesThePrecision) {
  const Study study = study_with({R"(monte_carlo.stop_at={ probability = 0.5, within = "1 dB" })"});
  ResultFile file = create(study);
  fill(file, study);
  EXPECT_EQ(file.rows(), 128);
  EXPECT_FALSE(file.partial());
  EXPECT_EQ(std::ranges::count(solver_.times_solved, 1), 128);
}

TEST(Pacing, ABatchOfManyFrequenciesStaysSmallInMemory) {
  const Study study = study_with({R"(frequency={ start = 1e3, stop = 1e6, points = 10000 })"});
  CountingSolver solver;
  EXPECT_LE(PacedSolver(study, solver).largest() * 2 * study.frequencies.size() * 8, 16 << 20);
}

std::string difference_after(const std::vector<std::string>& overrides) {
  return difference(make_header(study_with()), "before", make_header(study_with(overrides)), "now");
}

TEST(Difference, UnitsLayoutAndASpelledOutSeedMakeNone) {
  EXPECT_EQ(difference_after({"line.length=100 cm", "cable.a.near=50", "monte_carlo.seed=1",
                              "solver.method=mtl"}),
            "");
}

TEST(Difference, IsNamedByItsPathWithBothValues) {
  EXPECT_EQ(difference_after({"cable.b.radius=0.6 mm"}),
            R"(cable.b.radius is "0.5 mm" before and "0.6 mm" now)");
  EXPECT_EQ(difference_after({"monte_carlo.seed=2"}), "monte_carlo.seed is 1 before and 2 now");
  EXPECT_THAT(difference_after({"cable.a.far=1 kohm"}),
              AllOf(HasSubstr("cable.a.far"), HasSubstr("not given before")));
}

TEST(Difference, TheSameNumberInAnotherUnitIsOne) {
  EXPECT_THAT(difference_after({"cable.a.near=50 H"}), HasSubstr("cable.a.near"));
}

TEST(Difference, InAWireListIsNamedByItsLine) {
  ResultHeader before = make_header(study_with());
  ResultHeader now = before;
  before.source.wire_lists["wires.csv"] = "name,awg\r\nc,20\r\n";
  now.source.wire_lists["wires.csv"] = "name,awg\nc,22\n";
  EXPECT_EQ(difference(before, "before", now, "now"),
            R"(line 2 of wires.csv is "c,20" before and "c,22" now)");
}

}  // namespace
}  // namespace xtalk
