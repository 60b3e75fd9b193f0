// The line's coordinates, and the fronts that the steps need.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "plan/arrays.hpp"
#include "support/solving.hpp"

namespace xtalk::testing {
namespace {

constexpr const char* kNested = R"(
line = { length = "1 m" }
frequency = { list = ["1 MHz"] }
crosstalk = [{ culprit = "pair", victim = "pair" }]
cable_type.any = { radius = "0.2 mm", near = "short", far = "short" }
cable = [
  { name = "pair", kind = "pair", within = "inner", radius = "0.2 mm", spacing = "0.6 mm", near.differential = 100, far.differential = 100 },
  { name = "wire", type = "any", position = ["9 mm", "9 mm"] },
  { name = "outer", kind = "group", position = [0, "9 mm"], shields = [{ radius = "3 mm", resistance = 0.1 }, { radius = "4 mm", resistance = 0.1 }] },
  { name = "inner", kind = "group", within = "outer", shields = [{ radius = "1 mm", resistance = 0.1 }] },
  { name = "drain", type = "any", within = "outer" }]
)";

int conductor_named(const Study& study, const std::string& name) {
  return static_cast<int>(std::ranges::find(study.conductors, name, &Conductor::name) -
                          study.conductors.begin());
}

TEST(Coordinates, CarryTheSamePowerAsTheConductorsWhateverTheReference) {
  for (const std::string reference : {"plane", "wire", "drain", "pair.n", "outer.shield2"}) {
    const Plan plan(
        study_of(kNested, reference == "plane" ? Overrides{}
                                               : Overrides{"line.reference=wire",
                                                           "line.reference_wire=" + reference}),
        {});
    const SegmentArrays& arrays = plan.arrays().segments[0];
    const int size = static_cast<int>(arrays.coordinates.size());
    ASSERT_EQ(size, reference == "plane" ? 7 : 6);
    std::vector<double> power(static_cast<std::size_t>(size) * size);
    for (std::size_t conductor = 0; conductor < arrays.voltages.size(); ++conductor) {
      for (const auto& [row, voltage] : arrays.voltages[conductor]) {
        for (const auto& [column, current] : arrays.currents[conductor]) {
          power[row * size + column] += voltage * current;
        }
      }
    }
    for (int entry = 0; entry < size * size; ++entry) {
      EXPECT_EQ(power[entry], entry / size == entry % size ? 1 : 0)
          << reference << ", entry " << entry;
    }
  }
}

TEST(Coordinates, CountAVoltageFromTheShieldJustAroundIt) {
  const Plan plan(study_of(kNested), {});
  const SegmentArrays& arrays = plan.arrays().segments[0];
  const auto voltage = [&](const char* name) {
    return arrays.voltages[conductor_named(plan.study(), name)];
  };
  for (const auto& [within, around] : {std::pair{"drain", "outer.shield1"},
                                       {"inner.shield1", "outer.shield1"},
                                       {"outer.shield1", "outer.shield2"}}) {
    EXPECT_EQ(planning::mix(1, voltage(within), -1, voltage(around)).size(), 1) << within;
  }
  EXPECT_EQ(planning::mix(1, voltage("pair.p"), -1, voltage("pair.n")).size(), 1);
}

// A trunk of four wires, with a wire from a stub at each place to the next stub. No front is wider
// than two of its segments together.
TEST(Steps, KeepEveryFrontAsNarrowAsTheHarnessIsThereHoweverLongItIs) {
  constexpr int kPlaces = 40;
  std::string text = fmt::format(R"(
frequency.list = ["1 MHz"]
bundle.centre = [0, "20 mm"]
crosstalk = [{{ culprit = "trunk1", victim = "trunk2" }}]
cable_type.any = {{ radius = "0.3 mm", near = 50, far = 50 }}
[[cable]]
name = "trunk"
type = "any"
count = 4
from = "p0"
to = "p{}"
)",
                                 kPlaces);
  for (int place = 0; place < kPlaces; ++place) {
    text += fmt::format(
        "[[segment]]\nname = \"t{0}\"\nfrom = \"p{0}\"\nto = \"p{1}\"\nlength = 0.1\n"
        "[[segment]]\nname = \"s{0}\"\nfrom = \"p{0}\"\nto = \"q{0}\"\nlength = 0.1\n",
        place, place + 1);
    if (place > 0) {
      text +=
          fmt::format("[[cable]]\nname = \"w{}x\"\ntype = \"any\"\nfrom = \"q{}\"\nto = \"q{}\"\n",
                      place, place - 1, place);
    }
  }
  const Plan plan(study_of(text), {});
  EXPECT_LE(std::ranges::max(plan.arrays().steps, {},
                             [](const kernels::Step& step) { return step.front.slots; })
                .front.slots,
            10);
  EXPECT_LE(plan.arrays().steps.size(), 20 * plan.segments().size());
}

}  // namespace
}  // namespace xtalk::testing
