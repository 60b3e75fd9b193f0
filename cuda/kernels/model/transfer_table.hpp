// A transfer impedance from a table of its magnitudes, with the least phase that causality allows
// (Bode, "Network Analysis and Feedback Amplifier Design", chapter 14).
#pragma once

#include "kernels/base/lanes.hpp"
#include "kernels/model/shield_wall.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

// Legendre's chi_2(r) = r + r^3 / 9 + r^5 / 25 + ..., by Landen's identity where that is slow.
XT_FUNCTION double legendre_chi(double r) {
  const double mirrored = (1 - r) / (1 + r);
  const double x = smaller(r, mirrored);
  double sum = 0;
  double power = x;
  for (int n = 1; n < 40; n += 2, power *= x * x) {
    sum += power / (n * n);
  }
  return r <= mirrored
             ? sum
             : kPi * kPi / 8 - sum - (mirrored > 0 ? std::log(r) * std::log(mirrored) / 2 : 0);
}

// The magnitude is straight between the points on logarithmic axes, and flat below them. Above
// them it keeps its last slope, held between 0 and that of an inductance. Each change of slope
// adds its share of 90 degrees.
XT_FUNCTION Phasor transfer_from_table(const ShieldWall& wall, double omega) {
  XT_ASSERT(wall.points > 0 && omega > 0);
  double level = std::log(wall.table[0].magnitude);
  double phase = 0;
  double slope = 0;
  for (int index = 0; index < wall.points; ++index) {
    const TransferPoint* point = wall.table + index;
    const double next = index + 1 == wall.points
                            ? clamped(slope, 0, 1)
                            : std::log(point[1].magnitude / point[0].magnitude) /
                                  std::log(point[1].omega / point[0].omega);
    const double ratio = omega / point->omega;
    const double turn = 2 / kPi * legendre_chi(smaller(ratio, 1 / ratio));
    level += (next - slope) * larger(std::log(ratio), 0);
    phase += (next - slope) * (ratio < 1 ? turn : kPi / 2 - turn);
    slope = next;
  }
  return unit_phasor(phase) * std::exp(level);
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
