// Intervals, designs and quantiles. tests/python/test_uncertainty.py checks a file's statistics.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>
#include <set>

#include "base/phrases.hpp"
#include "engine/stop_rule.hpp"
#include "statistics/designs.hpp"
#include "statistics/order_statistics.hpp"
#include "statistics/quantiles.hpp"
#include "statistics/random_numbers.hpp"
#include "statistics/sampling.hpp"

namespace xtalk {
namespace {

using ::testing::AllOf;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::Ge;
using ::testing::Le;

// Means of 1, 2 and 6 have a variance of 7, and Student's t for two degrees of freedom is 4.3027.
TEST(Intervals, OfReplicatesAreStudents) {
  const Interval mean = ReplicateSpread({10, 10, 10}, 0.95).mean(std::vector{10.0, 20.0, 60.0});
  EXPECT_DOUBLE_EQ(mean.value, 3);
  EXPECT_NEAR(mean.high - mean.value, 4.3027 * std::sqrt(7.0 / 3), 1e-3);
}

TEST(Intervals, AQuantilesPrecisionIsItsFurthestLimitOnEitherSide) {
  EXPECT_EQ(precision_db({.level = {{-40, -41, -38}, {-60, -63, -59}}}), 3);
  EXPECT_EQ(precision_db({.level = {{-40, -41, -38}}}), 2);
}

TEST(Intervals, SampleSizesAreThoseOfWilksTables) {
  EXPECT_EQ(realisations_needed(0.95, 0.95), 59U);
  EXPECT_EQ(realisations_needed(0.05, 0.95), 59U);
  EXPECT_EQ(realisations_needed(0.99, 0.95), 299U);
  EXPECT_EQ(realisations_needed(0.95, 0.99), 90U);
  EXPECT_EQ(realisations_needed(0.5, 0.95), 6U);
  // The second highest serves from 93 on, and the third from 124.
  EXPECT_EQ(quantile_ranks(58, 0.95, 0.95).wilks, std::nullopt);
  EXPECT_EQ(quantile_ranks(59, 0.95, 0.95).wilks, 58U);
  EXPECT_EQ(quantile_ranks(92, 0.95, 0.95).wilks, 91U);
  EXPECT_EQ(quantile_ranks(93, 0.95, 0.95).wilks, 91U);
  EXPECT_EQ(quantile_ranks(124, 0.95, 0.95).wilks, 121U);
  EXPECT_EQ(quantile_ranks(93, 0.05, 0.95).wilks, 1U);
}

TEST(Intervals, QuantileLimitsExistFromTheNeededCountAndCoverAsPromised) {
  for (const double p : {0.01, 0.05, 0.3, 0.5, 0.95, 0.99}) {
    for (std::uint64_t n = 1; n <= 400; ++n) {
      const QuantileRanks ranks = quantile_ranks(n, p, 0.95);
      ASSERT_EQ(ranks.low && ranks.high, n >= realisations_needed(p, 0.95)) << p << " " << n;
      if (!ranks.low || !ranks.high) {
        continue;
      }
      // The interval holds the quantile when low + 1 to high values lie below it.
      double coverage = 0;
      for (std::uint64_t k = *ranks.low + 1; k <= *ranks.high; ++k) {
        coverage += std::exp(std::lgamma(n + 1) - std::lgamma(k + 1) - std::lgamma(n - k + 1) +
                             k * std::log(p) + (n - k) * std::log1p(-p));
      }
      ASSERT_THAT(coverage, AllOf(Ge(0.95), Le(0.999))) << p << " " << n;
    }
  }
}

TEST(Intervals, BinomialLimitsAreClopperAndPearsons) {
  EXPECT_NEAR(binomial_share(5, 10, 0.95).low, 0.1871, 1e-4);
  EXPECT_NEAR(binomial_share(5, 10, 0.95).high, 0.8129, 1e-4);
  EXPECT_EQ(binomial_share(0, 1000, 0.95).low, 0);
  EXPECT_NEAR(binomial_share(0, 1000, 0.95).high, 1 - std::pow(0.025, 1e-3), 1e-12);
  EXPECT_NEAR(binomial_share(1000, 1000, 0.95).low, std::pow(0.025, 1e-3), 1e-12);
  EXPECT_NEAR(binomial_share(500'000'000, 1'000'000'000, 0.95).high, 0.5 + 0.98 / 31622.8, 1e-8);
  EXPECT_TRUE(std::isnan(binomial_share(0, 0, 0.95).value));
}

TEST(Designs, EachLatinReplicateHasOnePointInEveryStratum) {
  const Design design{7, 8 * 37 + 3, 4, 8};
  const std::vector<double> points = latin_points(design, {0, design.points});
  for (std::size_t replicate = 0; replicate < 8; ++replicate) {
    const std::size_t strata = replicate < 3 ? 38 : 37;
    for (std::size_t dimension = 0; dimension < 4; ++dimension) {
      std::set<int> taken;
      for (std::size_t point = replicate; point < design.points; point += 8) {
        taken.insert(static_cast<int>(points[point * 4 + dimension] * strata));
      }
      EXPECT_EQ(taken.size(), strata);
      EXPECT_EQ(*taken.rbegin(), strata - 1);
    }
  }
}

TEST(Designs, EachSobolReplicateIsANet) {
  const std::vector<double> points = sobol_points({3, 8 * 64, 2, 8}, {0, 8 * 64});
  for (std::size_t replicate = 0; replicate < 8; ++replicate) {
    for (int across = 1; across <= 64; across *= 2) {
      std::set<std::pair<int, int>> boxes;
      for (std::size_t point = replicate; point < 512; point += 8) {
        boxes.emplace(points[2 * point] * across, points[2 * point + 1] * 64 / across);
      }
      EXPECT_EQ(boxes.size(), 64U);
    }
  }
}

TEST(Designs, APointDoesNotDependOnItsBatch) {
  for (const auto make : {latin_points, sobol_points}) {
    const Design design{1, 100, 3, 8};
    const std::vector<double> all = make(design, {0, 100});
    for (std::size_t first = 0; first < 90; ++first) {
      ASSERT_EQ(make(design, {first, 10}),
                std::vector(all.begin() + 3 * first, all.begin() + 3 * (first + 10)));
    }
  }
}

TEST(Designs, OnePointIsUniformOverTheSeeds) {
  for (const auto make : {latin_points, sobol_points}) {
    std::vector<int> counts(16);
    for (std::uint64_t seed = 0; seed < 1600; ++seed) {
      const std::vector<double> point = make({seed, 40, 2, 8}, {seed % 2 * 19, 1});
      ++counts[static_cast<int>(point[0] * 4) * 4 + static_cast<int>(point[1] * 4)];
    }
    double chi_square = 0;
    for (const int count : counts) {
      chi_square += std::pow(count - 100, 2) / 100;
    }
    EXPECT_LT(chi_square, 37.7);  // the 99.9 % point for 15 degrees of freedom
  }
}

TEST(Designs, SobolServesMoreDimensionsThanItsTableHas) {
  EXPECT_THAT(sobol_points({1, 16, 3700, 8}, {7, 2}),
              AllOf(::testing::SizeIs(7400), Each(AllOf(::testing::Gt(0), ::testing::Lt(1)))));
}

TEST(Quantiles, CountingFindsWhatSortingFinds) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal(-60, 20);
  std::vector<double> levels(40'000);  // several blocks
  std::ranges::generate(levels, [&] {
    constexpr std::array<double, 3> kSpecial{kUnknown, -kInfinity, -60};
    const std::size_t kind = random() % 20;
    return kind < kSpecial.size() ? kSpecial[kind] : normal(random);
  });
  const Sample sample = column_sample(levels, 1, 0.95);
  std::vector<float> sorted = sample.read({0, levels.size()}, {0, 1}).magnitudes;
  std::ranges::sort(sorted);
  ASSERT_EQ(sample.solved(), sorted.size());
  std::vector<std::uint64_t> ranks{0, sorted.size() - 1};
  std::generate_n(std::back_inserter(ranks), 500, [&] { return random() % sorted.size(); });
  const std::vector<float> found = order_statistics(sample, {0, 1}, ranks);
  for (std::size_t index = 0; index < ranks.size(); ++index) {
    ASSERT_EQ(found[index], sorted[ranks[index]]) << ranks[index];
  }
}

TEST(Quantiles, NoCrosstalkAtAllIsMinusInfinityAndPrecise) {
  const std::vector<double> levels(200, -kInfinity);
  const QuantileCurve curve = quantiles(column_sample(levels, 8, 0.95), {0.5}).front();
  EXPECT_EQ(curve.level[0].value, -kInfinity);
  EXPECT_EQ(precision_db(curve), 0);
}

// The level is the sum of three uniform inputs, whose distribution function is x^3 / 6 up to 1.
// Over 400 seeds, a true coverage of 95 % gives 365 to 395 hits all but one time in a thousand.
TEST(Quantiles, IntervalsFromReplicatesCoverTheTruth) {
  constexpr std::uint64_t kRows = 1000;
  const std::vector<double> probabilities{0.05, 0.5, 0.95};
  const std::vector<double> truth{std::cbrt(0.3), 1.5, 3 - std::cbrt(0.3)};
  for (const auto make : {latin_points, sobol_points}) {
    std::vector<int> covered(6);
    for (std::uint64_t seed = 0; seed < 400; ++seed) {
      const std::vector<double> points = make({seed, kRows, 3, kReplicates}, {0, kRows});
      std::vector<double> levels;
      std::vector<double> sums(kReplicates);
      std::vector<double> hits(kReplicates);
      for (std::size_t row = 0; row < kRows; ++row) {
        levels.push_back(points[3 * row] + points[3 * row + 1] + points[3 * row + 2]);
        sums[row % kReplicates] += levels.back();
        hits[row % kReplicates] += levels.back() > 2;
      }
      const Sample sample = column_sample(levels, kReplicates, 0.95);
      const std::vector<QuantileCurve> curves = quantiles(sample, probabilities);
      const ReplicateSpread spread(sample.replicate_sizes, 0.95);
      const auto holds = [](Interval in, double value) {
        return in.low <= value && value <= in.high;
      };
      for (std::size_t index = 0; index < 3; ++index) {
        covered[index] += holds(curves[index].level[0], truth[index]);
      }
      covered[3] += holds(spread.mean(sums), 1.5);
      covered[4] += holds(spread.share(hits), 1.0 / 6);
      covered[5] += curves[2].wilks[0] >= truth[2];
    }
    EXPECT_THAT(covered, Each(AllOf(Ge(365), Le(395))));
  }
}

TEST(StopRule, LooksOnlyAtFixedCounts) {
  EXPECT_THAT(stop_checks(1024), ElementsAre(128, 192, 256, 384, 512, 768));
  EXPECT_THAT(stop_checks(100), ElementsAre());
}

TEST(Phrases, RoundingMisleadsNobody) {
  EXPECT_EQ(phrases::frequency(999'999.9), "1 MHz");
  EXPECT_EQ(phrases::quantity(-0.0125, "m"), "-12.5 mm");
  EXPECT_EQ(phrases::percent(0.9999), "99.99 %");
  EXPECT_EQ(phrases::percent(1), "100 %");
  EXPECT_EQ(phrases::padded("Ω", 3), "Ω  ");
}

}  // namespace
}  // namespace xtalk
