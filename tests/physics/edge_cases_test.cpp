// Inputs at the edges of the arithmetic: opens, shorts, resonances, zeros and very long lines.
#include <fmt/core.h>

#include "physics/every_method.hpp"

namespace xtalk::testing {
namespace {

constexpr double kShare = 2e-3;

class EdgeCase : public MethodTest {};
class FullWaveEdgeCase : public MethodTest {};

TEST(EdgeCases, ANegativeFrequencyIsRefused) {
  EXPECT_THROW(study_of(kTwoWires, {"frequency.list=[-1, 1e3]"}), StudyError);
}

TEST_P(EdgeCase, AMillihertzIsSolved) {
  const Solved found = solved(kTwoWires, {"frequency.list=[1e-3]"});
  expect_ends(found, kShare, [](double) {  // the coupling is in proportion to the frequency
    const auto at_a_kilohertz = two_wire_crosstalk(1e3);
    return std::array{at_a_kilohertz[kNear] * 1e-6, at_a_kilohertz[kFar] * 1e-6};
  });
}

TEST_P(EdgeCase, AHugeResistanceIsAnOpen) {
  for (const std::string open : {"open", "1e22", "1e300"}) {
    SCOPED_TRACE(open);
    expect_ends(solved(kTwoWires, {"cable_type.bare.far=" + open}), kShare,
                [](double frequency) { return two_wire_crosstalk(frequency, 1, 50, 0); });
  }
}

TEST_P(EdgeCase, ATinyResistanceIsAShort) {
  expect_same(solved(kTwoWires, {"cable.culprit.near=1e-22"}),
              solved(kTwoWires, {"cable.culprit.near=short"}), 1e-5);
}

TEST_P(EdgeCase, AFloatingWireFollowsItsCapacitiveDivider) {
  for (const std::string open : {"open", "1e22"}) {
    SCOPED_TRACE(open);
    const Solved found = solved(kTwoWires, {"cable.victim.near=" + open, "cable.victim.far=" + open,
                                            "frequency.list=[1, 1e4]"});
    const Complex divided = 0.5 * mutual_inductance(0.020) / self_inductance(0.4e-3);
    expect_ends(found, kShare, [&](double) { return std::array{divided, divided}; });
  }
}

// With no current and no charge of its own, a thin shield in air is not there at all.
TEST_P(EdgeCase, AFloatingShieldShieldsNothing) {
  const Overrides floating{
      R"(cable.victim.shields=[{ radius = "2 mm", resistance = 0.01, near = "open", far = "open" }])"};
  for (const std::string sweep : {"frequency.list=[1]", "frequency.list=[1e4]"}) {
    expect_ends(solved(kTwoWires, floating + Overrides{sweep}), kShare,
                [](double frequency) { return two_wire_crosstalk(frequency); });
  }
}

TEST_P(EdgeCase, AResponseOfZeroIsSolvedAndIsBelowMinus240Decibels) {
  const std::vector<Overrides> cases{
      {"cable.victim.near=short", "cable.victim.far=short"},
      {"cable.culprit.extent=[0, 0.4]", "cable.victim.extent=[0.6, 1]"},
      {R"(cable.victim.shields=[{ radius = "2 mm", resistance = 0 }])"}};
  for (const Overrides& overrides : cases) {
    const Solved found = solved(kTwoWires, overrides + Overrides{"frequency.list=[1e3, 1e6]"});
    for (const std::complex<float> value : found.result.response) {
      EXPECT_LT(std::abs(value), 1e-12) << overrides.front();
    }
  }
}

TEST_P(EdgeCase, ARatioToZeroVoltsFailsAndIsNotANumber) {
  const Plan plan = draft_plan(
      study_of(kTwoWires, {"cable.culprit.extent=[0, 0.4]", "cable.victim.extent=[0.6, 1]",
                           "crosstalk.main.relative_to=victim", "solver.method=" + GetParam()}));
  const BatchResult result = make_solver(plan, {.kind = DeviceChoice::Kind::cpu})->solve({});
  EXPECT_EQ(result.failed.at(0), 1);
  EXPECT_TRUE(std::isnan(result.response.at(0).real()));
}

TEST_P(EdgeCase, ADistributionOfZeroWidthIsItsOneValue) {
  const Solved found =
      solved(kTwoWires,
             {"line.length={ uniform = [2, 2] }", "cable.victim.radius={ normal = [0.0004, 0] }",
              "cable.victim.near={ loguniform = [50, 50] }",
              "cable.victim.far={ lognormal = [50, 0] }", "cable.culprit.far={ choice = [50] }"},
             2);
  expect_ends(found, kShare, [](double frequency) { return two_wire_crosstalk(frequency, 2); });
  EXPECT_EQ(found.at(0, kNear, 0, 0), found.at(0, kNear, 0, 1));
}

TEST_P(EdgeCase, APairShortedToItselfAndTheReferenceIsSolved) {
  const Overrides pair{"cable.victim.kind=pair", "cable.victim.spacing=3 mm",
                       R"(cable.victim.near={ differential = 100, to_reference = 200 })"};
  const Solved loop = solved(
      kTwoWires, pair + Overrides{R"(cable.victim.far={ differential = 0, to_reference = 0 })"});
  const Solved plain = solved(kTwoWires, pair + Overrides{"cable.victim.far={ to_reference = 0 }"});
  EXPECT_TRUE(is_near(loop.at(0, kNear), plain.at(0, kNear), kShare));
}

// A lossless half wave repeats its load, so no victim's voltage is left at either end.
TEST_P(FullWaveEdgeCase, ALosslessHalfWaveLinePassesItsLoadThrough) {
  const std::string sweep = fmt::format("frequency.list=[1e8, {}, 2e8]", kSpeedOfLight / 2);
  for (const auto& [load, divided] : {std::pair("150", 0.75), {"open", 1}, {"short", 0}}) {
    SCOPED_TRACE(load);
    const Overrides loaded{sweep, std::string("cable.culprit.far=") + load};
    const Solved own = solved(kTwoWires, loaded + Overrides{"crosstalk.main.victim=culprit"});
    EXPECT_LT(std::abs(own.at(0, kNear, 1) - divided), 1e-3);
    EXPECT_LT(std::abs(own.at(0, kFar, 1) + divided), 1e-3);
    const Solved coupled = solved(kTwoWires, loaded);
    EXPECT_LT(std::abs(coupled.at(0, kNear, 1)), 1e-3 * std::abs(coupled.at(0, kNear, 0)));
  }
}

// The even mode loses 59 nepers and the odd one 15, so a single chain matrix would hold no digit
// of the odd mode, which is all that reaches the far end.
TEST_P(FullWaveEdgeCase, ALongLossyLineKeepsItsWeakestMode) {
  constexpr const char* kLong = R"(
    line = { length = "300 m" }
    frequency = { list = [2e7, 2.5e7, 3e7] }
    solver = { physics = "classic", tolerance = "0.005 dB" }
    cable = [{ name = "a", near = 50, far = 50 }, { name = "b", near = 50, far = 50 }]
    crosstalk = [{ name = "main", culprit = "a", victim = "b" }]
    [matrices]
    inductance = [[8e-7, 2e-7], [2e-7, 8e-7]]
    capacitance = [[5e-11, -1e-11], [-1e-11, 5e-11]]
    resistance = [[36, 26], [26, 36]])";
  expect_ends(solved(kLong), kShare, [](double frequency) {
    const Complex s = j_omega(frequency);
    return symmetric_crosstalk({36.0 + s * 8e-7, 26.0 + s * 2e-7}, {s * 5e-11, -s * 1e-11}, 300);
  });
}

TEST_P(FullWaveEdgeCase, ALineOfHundredsOfWavelengthsKeepsItsPhaseWithinADegree) {
  const Solved found = solved(kTwoWires, {"line.length=100 m", "frequency.list=[1e5, 1e9]"});
  for (const int index : {0, 1}) {
    for (const int end : {kNear, kFar}) {
      const Complex ratio =
          found.at(0, end, index) / two_wire_crosstalk(found.frequencies()[index], 100)[end];
      EXPECT_NEAR(std::abs(ratio), 1, kShare);
      EXPECT_NEAR(std::arg(ratio), 0, kTwoPi / 360);  // the tolerance itself is on magnitudes
    }
  }
}

INSTANTIATE_TEST_SUITE_P(, EdgeCase, every_method(), method_name);
INSTANTIATE_TEST_SUITE_P(, FullWaveEdgeCase, full_wave_methods(), method_name);

}  // namespace
}  // namespace xtalk::testing
