// Large bundles find their overlaps through lists of neighbours, which must miss none.
#include "kernels/geometry/packing.hpp"

#include <gtest/gtest.h>

#include <complex>
#include <random>
#include <vector>

namespace xtalk::kernels {
namespace {

std::complex<double> to_complex(const Phasor& value) { return {value.re, value.im}; }

std::complex<double> push_from_all(const std::vector<Disc>& discs, const Disc& disc, double grown) {
  std::complex<double> push;
  for (const Disc& other : discs) {
    const std::complex<double> apart = to_complex(disc.at) - to_complex(other.at);
    const double overlap = (disc.radius + other.radius) * grown - std::abs(apart);
    if (&other != &disc && overlap > 0) {
      push += apart / std::abs(apart) * overlap / 2.0;
    }
  }
  return push;
}

TEST(Packing, PushesAsEveryPairOfDiscsWouldWhileTheyWander) {
  constexpr int kCount = 60;
  constexpr int kLoose = 55;
  constexpr double kMargin = 0.03;
  std::mt19937 random(1);
  std::uniform_real_distribution<double> within(-1, 1);
  std::vector<Disc> discs(kCount);
  for (int index = 0; index < kCount; ++index) {
    discs[index].radius = 0.7 + 0.3 * within(random);
    discs[index].at = {10 * within(random), 10 * within(random)};
  }
  discs[0].radius = 6;  // with more neighbours than a list holds
  discs[0].at = {0, 0};
  const Packing packing{discs.data(), kLoose, kCount, 1e3, kMargin};
  for (int round = 0; round < 300; ++round) {
    find_pushes(packing);
    for (int index = 0; index < kLoose; ++index) {
      const auto expected = push_from_all(discs, discs[index], 1 + kMargin);
      ASSERT_LT(std::abs(to_complex(discs[index].push) - expected), 1e-12) << "round " << round;
    }
    for (int index = 0; index < kLoose; ++index) {
      discs[index].at += Phasor{0.1 * within(random), 0.1 * within(random)};
    }
  }
  EXPECT_GT(discs[0].neighbour_count, kMostNeighbours);
}

}  // namespace
}  // namespace xtalk::kernels
