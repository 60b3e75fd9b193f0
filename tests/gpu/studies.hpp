// Small studies that between them take every path through the GPU's kernels.
#pragma once

namespace xtalk::testing {

inline constexpr const char* kWires = R"(
line = { length = "0.3 m", reference = "plane" }
frequency = { list = ["1 MHz", "200 MHz"] }
bundle = { model = "meander", centre = [0, "30 mm"], fill = 0.4, correlation_length = "2 m" }
crosstalk = [{ name = "main", culprit = "wire1", victim = "wire2" }]
[[cable]]
name = "wire"
count = 3
radius = "0.3 mm"
insulation = { thickness = "0.3 mm", permittivity = { uniform = [3, 4] }, loss_tangent = 0.02 }
near = { loguniform = ["10 ohm", "1 kohm"] }
far = "100 ohm"
)";

// Pin-outs of pairs, and of shields whose impedance is a table, at close frequencies.
inline constexpr const char* kPinouts = R"(
line = { length = "0.1 m" }
frequency = { start = "100 MHz", stop = "200 MHz", points = 60 }
monte_carlo = { pinouts = 3 }
bundle = { model = "shuffle", centre = [0, "20 mm"], fill = 0.3 }
crosstalk = [{ culprit = "pair1", victim = "coax2" }]
[[cable]]
name = "pair"
kind = "pair"
count = 2
radius = "0.3 mm"
insulation = { thickness = "0.4 mm", permittivity = 2.3, loss_tangent = 0.01 }
twist = { pitch = "200 mm" }
near = { differential = { uniform = [80, 120] }, to_reference = 1000 }
far = { differential = 100 }
[[cable]]
name = "coax"
count = 2
radius = "0.3 mm"
insulation = { thickness = "0.4 mm", permittivity = 2.3 }
shields = [{ radius = "0.8 mm", transfer_impedance = [[1e3, 0.01], [1e7, 0.05], [1e9, 5]] }]
near = { loguniform = [10, 1000] }
far = 50
)";

// For `kWires`: one cross-section, however many they are.
inline constexpr const char* kStraight =
    R"(bundle={ model = "shuffle", centre = [0, 0.03], fill = 0.4 })";

}  // namespace xtalk::testing
