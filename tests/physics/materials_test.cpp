// Cross-sections and losses against closed forms, as they show in the response of a short line.
#include <fmt/core.h>

#include "physics/every_method.hpp"

namespace xtalk::testing {
namespace {

constexpr double kShare = 1e-3;
constexpr double kLength = 1e-3;

constexpr const char* kProbe = R"(
line = { length = "1 mm", reference = "plane" }
frequency = { list = ["1 MHz"] }
solver = { physics = "classic", tolerance = "0.002 dB" }
cable = [{ name = "wire", radius = "0.5 mm", position = [0, "15 mm"], near = "short" }]
crosstalk = [{ name = "input", culprit = "wire", victim = "wire", quantity = "current" }]
)";

class Material : public MethodTest {
 protected:
  // Per metre, from the current into the line with its far end shorted or open.
  static Complex impedance(double frequency, const Overrides& overrides) {
    return 1.0 / current(frequency, overrides + Overrides{"cable.wire.far=short"}) / kLength;
  }
  static Complex admittance(double frequency, const Overrides& overrides) {
    return current(frequency, overrides) / kLength;
  }

  // What a lossy return adds to the impedance of a perfect wire.
  static Complex return_impedance(double frequency, double conductivity, Overrides overrides) {
    overrides.emplace_back("cable.wire.conductivity=perfect");
    const Overrides lossy{fmt::format("line.reference_conductivity={:e}", conductivity)};
    return impedance(frequency, overrides + lossy) - impedance(frequency, overrides);
  }

  static Overrides in_tube(double offset) {
    return {"line.reference=tube", "line.tube_radius=4 mm",
            fmt::format("cable.wire.position=[{:e}, {:e}]", 0.6 * offset, -0.8 * offset)};
  }

  const Overrides coated_{
      R"(cable.wire.insulation={ thickness = "1 mm", permittivity = 3, loss_tangent = 0.1 })"};
  const Complex coat_permittivity_{3, -0.3};

 private:
  static Complex current(double frequency, const Overrides& overrides) {
    return solved(kProbe, overrides + Overrides{fmt::format("frequency.list=[{:e}]", frequency)})
        .at(0, kNear);
  }
};

double surface_resistance(double frequency, double conductivity) {
  return std::sqrt(kTwoPi * frequency * kMu / (2 * conductivity));
}

TEST_P(Material, AWireAtLowFrequencyHasItsDirectResistanceAndInternalInductance) {
  const Complex found = impedance(1e3, {});
  EXPECT_TRUE(is_near(found.real(), 2 / (5.8e7 * kTwoPi * 0.25e-6), kShare));
  EXPECT_TRUE(is_near(found.imag() / (kTwoPi * 1e3), 2e-7 * std::acosh(30.0) + 5e-8, kShare));
}

TEST_P(Material, AWireAtHighFrequencyConductsInItsSkin) {
  const double direct = 2 / (5.8e7 * kTwoPi * 0.25e-6);
  EXPECT_TRUE(is_near(impedance(3e7, {}).real(),
                      surface_resistance(3e7, 5.8e7) / (kTwoPi * 0.5e-3) + direct / 4, 3 * kShare));
}

TEST_P(Material, Gauge20HasTheResistanceOfTheWireTables) {
  std::string text = kProbe;
  text.replace(text.find("radius"), std::string(R"(radius = "0.5 mm")").size(), "awg = 20");
  const Solved probe = solved(text, {"cable.wire.far=short", "frequency.list=[10]"});
  EXPECT_TRUE(is_near((1.0 / probe.at(0, kNear)).real() / kLength, 33.31e-3, kShare));
}

TEST_P(Material, APoorPlaneFollowsCarsonsSeries) {
  const double omega = kTwoPi * 1e3;
  const double k = 0.030 * std::sqrt(omega * kMu * 10);
  const Complex series(kTwoPi / 16 - k / (3 * std::sqrt(2)),
                       -0.0386 + std::log(2 / k) / 2 + k / (3 * std::sqrt(2)));
  EXPECT_TRUE(is_near(return_impedance(1e3, 10, {}), 4e-7 * omega * series, kShare));
}

// Far apart, two wires share little of their return currents. The value is by SciPy's quadrature.
TEST_P(Material, WiresFarApartCoupleThroughAPlaneAsCarsonsIntegralSays) {
  const Overrides apart{"frequency.list=[1e5]", "line.length=1 mm", "cable.victim.position.x=0.1",
                        "cable.culprit.position.y=1.5 mm", "cable.victim.position.y=1.5 mm"};
  const Solved lossy = solved(kTwoWires, apart + Overrides{"line.reference_conductivity=3e4"});
  // The kernels fit each half of the integral to 0.15 %, and here the halves nearly cancel.
  const double share = GetParam() == "modal" ? kShare : 0.01;
  const Complex added = lossy.at(0, kNear) - solved(kTwoWires, apart).at(0, kNear);
  EXPECT_TRUE(is_near(added / (0.01 * kLength / 2), {1.40005e-3, 3.50509e-4}, share));
}

TEST_P(Material, AGoodPlaneAddsItsSurfaceImpedanceOverTheWidthOfTheReturnCurrent) {
  const Complex found = return_impedance(1e7, 1e7, {"solver.cross_section=thin-wire"});
  const double expected = surface_resistance(1e7, 1e7) / (kTwoPi * 0.015);
  EXPECT_TRUE(is_near(found, {expected, expected}, 5 * kShare));  // skin depth over height
}

TEST_P(Material, ALossyTubeCostsMoreAsTheWireLeavesItsAxis) {
  for (const double offset : {0.0, 2e-3}) {
    const double crowding = (16e-6 + offset * offset) / (16e-6 - offset * offset);
    const double expected = surface_resistance(1e8, 3.5e7) / (kTwoPi * 4e-3) * crowding;
    const Overrides thin{"solver.cross_section=thin-wire"};
    EXPECT_TRUE(is_near(return_impedance(1e8, 3.5e7, in_tube(offset) + thin), {expected, expected},
                        5 * kShare));
  }
}

TEST_P(Material, ACoatOnATubesAxisIsACapacitorInSeriesByEveryCrossSection) {
  const Complex layers = std::log(1.5 / 0.5) / coat_permittivity_ + std::log(4 / 1.5);
  for (const std::string method : {"multipole", "thin-wire", "layered"}) {
    // The layered method sees the image's field across the coat, and on the axis there is none.
    const Complex found =
        admittance(1e6, in_tube(0) + coated_ + Overrides{"solver.cross_section=" + method});
    EXPECT_TRUE(is_near(found, j_omega(1e6) * kTwoPi * kEpsilon / layers, kShare)) << method;
  }
}

// Equations 32 and 33 of Sun et al.
TEST_P(Material, LayeredOffTheAxisIsThePublishedFormula) {
  const double beyond_coat = 16 - 2 * 2 - 2 * 1.5;
  const double coat = std::log(1.5 * (16 - 2 * 2) / (0.5 * beyond_coat));
  const double air = std::log(beyond_coat / (1.5 * 4));
  EXPECT_TRUE(
      is_near(admittance(1e6, in_tube(2e-3) + coated_ + Overrides{"solver.cross_section=layered"}),
              j_omega(1e6) * kTwoPi * kEpsilon / (coat / coat_permittivity_ + air), kShare));
}

TEST_P(Material, AConductingMediumLeaksInProportionToTheCapacitance) {
  const Overrides water{"line.permittivity=80", "line.medium_conductivity=0.005"};
  for (const double frequency : {1e3, 1e6}) {
    const Complex medium = 0.005 + j_omega(frequency) * 80.0 * kEpsilon;
    EXPECT_TRUE(is_near(admittance(frequency, water), kTwoPi * medium / std::acosh(30.0), kShare));
    const Complex coat = j_omega(frequency) * coat_permittivity_ * kEpsilon;
    EXPECT_TRUE(is_near(admittance(frequency, water + in_tube(0) + coated_),
                        kTwoPi / (std::log(3) / coat + std::log(4 / 1.5) / medium), kShare));
  }
}

TEST_P(Material, AGoodConductorAroundACoatActsAsATightTube) {
  const Complex found = admittance(1e3, coated_ + Overrides{"line.medium_conductivity=4"});
  EXPECT_TRUE(
      is_near(found, j_omega(1e3) * kTwoPi * kEpsilon * coat_permittivity_ / std::log(3), kShare));
}

TEST_P(Material, AShieldHoldsItsFillingOrElseTheMedium) {
  const Overrides coax{R"(cable.wire.shields=[{ radius = "2 mm", resistance = 0.01 }])",
                       "line.permittivity=1.5"};
  const Overrides filled{"cable.wire.shield1.filling={ permittivity = 2.3, loss_tangent = 0.05 }"};
  const Complex in_vacuum = j_omega(1e6) * kTwoPi * kEpsilon / std::log(4);
  EXPECT_TRUE(is_near(admittance(1e6, coax), 1.5 * in_vacuum, kShare));
  EXPECT_TRUE(is_near(admittance(1e6, coax + filled), 2.3 * Complex(1, -0.05) * in_vacuum, kShare));
}

TEST_P(Material, ACoaxWhoseShieldIsTheReferenceHasTheResistanceOfBoth) {
  const Complex found = impedance(
      100, {R"(cable.wire.shields=[{ radius = "2 mm", thickness = "0.1 mm", conductivity = 1e7 }])",
            "line.reference=wire", "line.reference_wire=wire.shield1"});
  const double pi = kTwoPi / 2;
  EXPECT_TRUE(is_near(
      found.real(), 1 / (5.8e7 * pi * 0.25e-6) + 1 / (1e7 * pi * (2.1 * 2.1 - 4) * 1e-6), kShare));
  // Outside the wire, within it, and a third of the wall.
  EXPECT_TRUE(
      is_near(found.imag() / (kTwoPi * 100), 2e-7 * (std::log(4) + 0.25 + 0.05 / 3), 2 * kShare));
}

TEST_P(Material, LosslessDropsTheLossOfWiresReturnAndDielectrics) {
  const Overrides lossless =
      coated_ + Overrides{"solver.lossless=true", "line.reference_conductivity=1e6",
                          "line.medium_conductivity=1e-4"};
  EXPECT_TRUE(is_near(impedance(1e4, lossless), j_omega(1e4) * 2e-7 * std::acosh(30.0), kShare));
  EXPECT_NEAR(std::arg(admittance(1e4, lossless)), kTwoPi / 4, 1e-5);
}

TEST_P(Material, GivenMatricesSolveAsTheirEvenAndOddModes) {
  constexpr const char* kGiven = R"(
    line = { length = "2 m" }
    solver = { physics = "classic", tolerance = "0.005 dB" }
    cable = [{ name = "a", near = 50, far = 50 }, { name = "b", near = 50, far = 50 }]
    crosstalk = [{ name = "main", culprit = "a", victim = "b" }]
    [matrices]
    inductance = [[8e-7, 2e-7], [2e-7, 8e-7]]
    capacitance = [[5e-11, -1e-11], [-1e-11, 5e-11]]
    resistance = [[0.05, 0.01], [0.01, 0.05]]
    conductance = [[2e-6, -1e-6], [-1e-6, 2e-6]])";
  const std::string sweep = is_full_wave() ? "[10, 1e4, 1e6, 3e7, 2e8, 1e9]" : "[10, 1e3]";
  expect_ends(solved(kGiven, {"frequency.list=" + sweep}), 2 * kShare, [](double frequency) {
    const Complex s = j_omega(frequency);
    return symmetric_crosstalk({0.05 + s * 8e-7, 0.01 + s * 2e-7},
                               {2e-6 + s * 5e-11, -1e-6 - s * 1e-11}, 2);
  });
}

INSTANTIATE_TEST_SUITE_P(, Material, every_method(), method_name);

}  // namespace
}  // namespace xtalk::testing
