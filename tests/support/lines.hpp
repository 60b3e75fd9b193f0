// Small studies, and the textbook formulas that solve them.
#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <numbers>

namespace xtalk::testing {

inline constexpr double kTwoPi = 2 * std::numbers::pi;
inline constexpr double kMu = 2e-7 * kTwoPi;
inline constexpr double kSpeedOfLight = 299792458;
inline constexpr double kEpsilon = 1 / (kMu * kSpeedOfLight * kSpeedOfLight);

inline std::complex<double> j_omega(double frequency) { return {0, kTwoPi * frequency}; }

inline constexpr const char* kTwoWires = R"(
line = { length = "1 m", reference = "plane" }
frequency = { list = ["10 kHz"] }
solver = { cross_section = "thin-wire", tolerance = "0.005 dB" }
cable_type.bare = { radius = "0.4 mm", conductivity = "perfect", near = "50 ohm", far = "50 ohm" }
cable = [{ name = "culprit", type = "bare", position = [0, "15 mm"] },
         { name = "victim", type = "bare", position = ["20 mm", "15 mm"] }]
crosstalk = [{ name = "main", culprit = "culprit", victim = "victim" }]
)";

// A straight bundle of thin wires and a pair, with two cables that are three and four times as
// wide.
inline const std::string kThickAmongThin = R"(
  line = { length = "0.5 m" }
  frequency = { start = "1 MHz", stop = "200 MHz", points = 5 }
  bundle = { model = "shuffle", centre = [0, "50 mm"], diameter = "8 mm" }
  solver.physics = "classic"  # the expansion is of the perfect metal's field
  crosstalk = [{ culprit = "power", victim = "wire1" }, { culprit = "wire2", victim = "wire3" },
               { culprit = "wire1", victim = "coax" }, { culprit = "power", victim = "pair" }]
  [[cable]]
  name = "power"
  radius = "1.7 mm"
  insulation = { thickness = "0.35 mm", permittivity = 3.5, loss_tangent = 0.01 }
  near = 5
  far = 1000
  [[cable]]
  name = "coax"
  radius = "0.4 mm"
  insulation = { thickness = "0.7 mm", permittivity = 2.3 }
  shields = [{ radius = "1.3 mm", resistance = 0.01, inductance = 1e-9, insulation = { thickness = "0.25 mm", permittivity = 3 }, near = 100, far = "open" }]
  near = 50
  far = 50
  [[cable]]
  name = "wire"
  count = 5
  radius = "0.3 mm"
  insulation = { thickness = "0.2 mm", permittivity = 3.5, loss_tangent = 0.01 }
  near = 50
  far = 1000
  [[cable]]
  name = "pair"
  kind = "pair"
  radius = "0.25 mm"
  insulation = { thickness = "0.2 mm", permittivity = 3.5, loss_tangent = 0.01 }
  near = { differential = 100, to_reference = 400 }
  far = { differential = 100, to_reference = 400 })";

// Per metre, between thin wires 15 mm over a plane; a wire's own, for a distance of its radius.
inline double self_inductance(double radius) { return 2e-7 * std::log(0.030 / radius); }
inline double mutual_inductance(double distance) {
  return 1e-7 * std::log(1 + std::pow(0.030 / distance, 2));
}

// The near and far voltages of one uniform line that 1 V drives through `source`. The load is an
// admittance, so that it can be open.
inline std::array<std::complex<double>, 2> line_voltages(std::complex<double> impedance,
                                                         std::complex<double> admittance,
                                                         double length, std::complex<double> source,
                                                         std::complex<double> load_admittance) {
  const std::complex<double> z0 = std::sqrt(impedance / admittance);
  const std::complex<double> passage = std::exp(-admittance * z0 * length);
  const std::complex<double> at_load = (1.0 - z0 * load_admittance) / (1.0 + z0 * load_admittance);
  const std::complex<double> echo = at_load * passage * passage;
  const std::complex<double> wave = z0 / (z0 * (1.0 + echo) + source * (1.0 - echo));
  return {wave * (1.0 + echo), wave * passage * (1.0 + at_load)};
}

// The victim's two ends for two like wires with like loads: half the even mode less the odd.
inline std::array<std::complex<double>, 2> symmetric_crosstalk(
    const std::array<std::complex<double>, 2>& impedance,
    const std::array<std::complex<double>, 2>& admittance, double length, double source = 50,
    double load_admittance = 0.02) {
  const auto even = line_voltages(impedance[0] + impedance[1], admittance[0] + admittance[1],
                                  length, source, load_admittance);
  const auto odd = line_voltages(impedance[0] - impedance[1], admittance[0] - admittance[1], length,
                                 source, load_admittance);
  return {(even[0] - odd[0]) / 2.0, (even[1] - odd[1]) / 2.0};
}

// The solution of kTwoWires.
inline std::array<std::complex<double>, 2> two_wire_crosstalk(double frequency, double length = 1,
                                                              double source = 50,
                                                              double load_admittance = 0.02) {
  const double self = self_inductance(0.4e-3);
  const double mutual = mutual_inductance(0.020);
  const std::complex<double> s = j_omega(frequency);
  const std::complex<double> scale = s * kMu * kEpsilon / (self * self - mutual * mutual);
  return symmetric_crosstalk({s * self, s * mutual}, {scale * self, -scale * mutual}, length,
                             source, load_admittance);
}

}  // namespace xtalk::testing
