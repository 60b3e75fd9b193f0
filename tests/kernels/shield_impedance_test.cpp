#include "kernels/model/shield_impedance.hpp"

#include <gtest/gtest.h>

#include <complex>
#include <limits>

namespace xtalk::kernels {
namespace {

using Value = std::complex<double>;

constexpr double kCopper = 5.8e7;
constexpr double kPerfect = std::numeric_limits<double>::infinity();

ShieldWall tube(double radius, double thickness, double conductivity = kCopper) {
  return {.kind = ShieldWall::Kind::tube,
          .radius = radius,
          .thickness = thickness,
          .conductivity = conductivity};
}

// About the braid of an RG-58 cable.
ShieldWall braid(double ends = 7, double degrees = 28, double conductivity = kCopper) {
  return {.kind = ShieldWall::Kind::braid,
          .radius = 1.475e-3,
          .conductivity = conductivity,
          .carriers = 16,
          .ends = ends,
          .strand_diameter = 0.127e-3,
          .weave_angle = degrees * kPi / 180};
}

ShieldImpedance at(const ShieldWall& wall, double frequency) {
  return shield_impedance(wall, 2 * kPi * frequency);
}

double error(const Phasor& value, Value expected) {
  return std::abs(Value(value.re, value.im) / expected - 1.0);
}

Value propagation(double frequency) {
  return std::sqrt(Value(0, 2 * kPi * frequency * kMu0 * kCopper));
}

// Schelkunoff's formulas with SciPy's Bessel functions, on each side of the change of series.
TEST(Tube, MatchesTheBesselFunctions) {
  const ShieldImpedance low = at(tube(1.5e-3, 0.3e-3), 1e5);
  EXPECT_LT(error(low.inner, {7.515131596199e-03, 7.584283273002e-03}), 1e-11);
  EXPECT_LT(error(low.outer, {7.187235633694e-03, 6.322050682990e-03}), 1e-11);
  EXPECT_LT(error(low.transfer, {4.002919972993e-03, -3.129271253498e-03}), 1e-11);
  const ShieldImpedance high = at(tube(1.5e-3, 0.3e-3), 1e6);
  EXPECT_LT(error(high.inner, {2.707832944016e-02, 2.766411949673e-02}), 1e-11);
  EXPECT_LT(error(high.outer, {2.349433659669e-02, 2.305541943036e-02}), 1e-11);
  EXPECT_LT(error(high.transfer, {-6.239484323935e-04, 4.375325661310e-04}), 1e-11);
}

TEST(Tube, IsItsResistanceAtLowFrequency) {
  const ShieldImpedance z = at(tube(1e-3, 2e-3), 1e-6);
  for (const Phasor& value : {z.inner, z.outer, z.transfer}) {
    EXPECT_LT(error(value, 1 / (kCopper * kPi * (9e-6 - 1e-6))), 1e-8);
  }
}

TEST(Tube, AFoilIsAFlatSheet) {
  const double a = 2e-3;
  const double t = 10e-6;
  for (const double frequency : {1e3, 1e5, 1e7, 1e9}) {
    const Value x = propagation(frequency) * t;
    const double resistance = 1 / (2 * kPi * (a + t / 2) * t * kCopper);
    EXPECT_LT(error(at(tube(a, t), frequency).transfer, resistance * x / std::sinh(x)), 1e-4);
  }
}

TEST(Tube, AThickWallHasTwoSkinsAndLetsNothingThrough) {
  const ShieldImpedance z = at(tube(2e-3, 3e-3), 1e10);
  EXPECT_LT(error(z.inner, propagation(1e10) / (kCopper * 2 * kPi * 2e-3)), 1e-3);
  EXPECT_LT(error(z.outer, propagation(1e10) / (kCopper * 2 * kPi * 5e-3)), 1e-3);
  EXPECT_EQ(magnitude(z.transfer), 0);
  EXPECT_EQ(magnitude(at(tube(2e-3, 1e-4, kPerfect), 1e6).outer), 0);
}

TEST(Braid, IsItsStrandsInParallelAtLowFrequency) {
  const double strand = 1 / std::cos(28 * kPi / 180) / (kCopper * kPi * 0.0635e-3 * 0.0635e-3);
  const ShieldImpedance z = at(braid(), 1e-6);
  EXPECT_LT(error(z.transfer, strand / (16 * 7)), 1e-5);
  EXPECT_LT(error(z.outer, strand / (16 * 7)), 1e-5);
}

TEST(Braid, BecomesTheInductanceOfAPerfectOne) {
  const Phasor perfect = at(braid(7, 28, kPerfect), 1e12).transfer;
  EXPECT_EQ(perfect.re, 0);
  EXPECT_LT(error(at(braid(), 1e12).transfer, {0, perfect.im}), 0.01);
}

// The reason for Kley's optimised braids: between the two, the inductance passes through zero.
TEST(Braid, HolesLeadInASparseOneAndTheWeaveInADenseOne) {
  EXPECT_GT(at(braid(4, 28, kPerfect), 1e8).transfer.im, 0);
  EXPECT_LT(at(braid(8, 28, kPerfect), 1e8).transfer.im, 0);
}

TEST(Braid, CarriersThatDoNotFitAreImpossible) {
  EXPECT_TRUE(is_possible(braid(8)));
  EXPECT_FALSE(is_possible(braid(10)));
  EXPECT_FALSE(is_possible(braid(8, 45)));
}

TEST(ShieldWall, NeverCreatesEnergy) {
  for (const ShieldWall& wall :
       {tube(1e-3, 1e-5), tube(1e-4, 5e-3), braid(), braid(2, 10), braid(9, 5), braid(3, 60)}) {
    for (int step = 0; step <= 40; ++step) {
      const ShieldImpedance z = at(wall, std::pow(10.0, step / 4.0));
      EXPECT_GT(z.outer.re, 0);
      EXPECT_GE(z.inner.re * z.outer.re * (1 + 1e-12), z.transfer.re * z.transfer.re);
    }
  }
}

TEST(ShieldWall, AGivenTransferImpedanceIsOnBothSurfaces) {
  const ShieldImpedance z = shield_impedance(
      {.kind = ShieldWall::Kind::transfer, .resistance = 0.02, .inductance = 1e-9}, 1e7);
  for (const Phasor& value : {z.inner, z.outer, z.transfer}) {
    EXPECT_LT(error(value, {0.02, 0.01}), 1e-15);
  }
}

}  // namespace
}  // namespace xtalk::kernels
