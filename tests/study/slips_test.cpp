// Slips that would pass in silence, and what data sheets and exported lists give.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "study/open_ends.hpp"
#include "study/queries.hpp"
#include "study/refusals.hpp"

namespace xtalk::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::StartsWith;

const std::string kPlaced = "position = [0, '30 mm']\n";

Study listed(const std::string& list, const Overrides& overrides = {}) {
  return parse_study(with_wire_list(list, kPlaced), overrides);
}

double metal_mm2(const Cable& cable) {
  return 1e6 * std::numbers::pi * std::pow(cable.radius.constant, 2) * cable.metal_share;
}

TEST(Slip, DrawsOneWarningWithTheLikelyMeaning) {
  const std::string shield = "cable.a.shield1={ radius = '2 mm', ";
  for (const auto& [overrides, message] : std::vector<Case>{
           {{"cable.a.conductivity=58"}, R"(Did you mean "58 MS/m"?)"},
           {{"cable.a.conductivity={ uniform = ['57 mS/m', 6e7] }"}, R"("57 MS/m")"},
           {{"cable.a.conductivity=0.0172"}, R"(Its inverse is "58.1 MS/m")"},
           {{"line.reference_conductivity=2.8e-8"}, R"(Its inverse is "35.7 MS/m")"},
           {{"variable.s=35", "cable.a.conductivity={ variable = 's' }"}, R"("35 MS/m")"},
           {{shield + "thickness = '0.1 mm', conductivity = 35 }"}, R"("35 MS/m")"},
           {{shield + "thickness = '35 mm' }"}, R"("35 um")"},
           {{shield + "resistance = 20 }"}, R"("20 mohm/m")"},
           {{shield + "resistance = 0.02, inductance = 1.5 }"}, R"("1.5 nH/m")"},
           {{shield + "transfer_impedance = [[1e4, 14], [1e9, 14]] }"}, R"("14 mohm/m")"},
           {{"cable.a.radius=0.4 m"}, R"("0.4 mm")"},
           {{"cable.a.awg={ choice = [22, 0.75] }"}, R"(area = "0.75 mm2")"},
           {{"cable.a.resistance=39"}, R"(copper of this size has "34.3 ohm/km")"},
           {{"cable.a.far=47e-12"}, R"("4.7e-11 F")"},
           {{"cable.a.far=47 F"}, R"("47 pF")"},
           {{"cable.a.far=4.700 ohm"}, "Write 4700 or 4.7."},
           {{"cable.b.insulation.loss_tangent=2"}, R"("2 %")"},
           {{"cable.b.insulation.permittivity=38"}, "decimal point"},
           {{"cable.b.insulation.measured_at=1"}, R"("1 MHz")"},
           {{"cable.b.twist.pitch=25 m"}, R"("25 mm")"},
           {{"line.length=1500"}, "Did you mean millimetres?"},
           {{"frequency.list=100 mHz"}, R"("100 MHz")"}}) {
    EXPECT_THAT(sample(overrides).warnings, ElementsAre(HasSubstr(message))) << overrides.back();
  }
}

TEST(Slip, IsNotSeenInUnusualButRealValues) {
  EXPECT_THAT(sample({"line.length=5 km", "line.permittivity=81", "line.medium_conductivity=4",
                      "line.reference_conductivity=1e4", "cable.a.conductivity=9e5",
                      "cable.a.awg={ normal = [22, 0.5] }", "cable.a.far=1e-6",
                      "cable.b.radius={ normal = ['0.3 mm', '1 um'], min = '1 um' }",
                      "frequency.list=[0.1, 4e10]"})
                  .warnings,
              IsEmpty());
}

TEST(Slip, InAWireListNamesItsCellEvenAfterASet) {
  for (const std::string list :
       {"name;awg;far\nw;20;1.000\n", "name;x (mm);far;awg\nw;0.4;1.000 ohm;20\n",
        "name\tawg\tfar\nw\t20\t1.000\n"}) {
    for (const Overrides& overrides : {Overrides{}, Overrides{"cable.w.near=1"}}) {
      EXPECT_THAT(listed(list, overrides).warnings,
                  ElementsAre(AllOf(StartsWith("w.csv:2:"), HasSubstr("Write 1000"))));
    }
  }
  EXPECT_THAT(listed("name,awg,far\nw,20,1.000\n").warnings, IsEmpty());
  EXPECT_THAT(listed("name,awg,near,far\nw,20,50\n").warnings,
              ElementsAre(AllOf(StartsWith("w.csv:2:1"), HasSubstr(R"("far")"))));
  EXPECT_THAT(listed("name,awg\nw,20\nTotal,20\n").warnings,
              ElementsAre(StartsWith("w.csv:3:1: the row \"Total\"")));
  EXPECT_THAT(listed("name,awg,far,notes\nw,20,\n").warnings, IsEmpty());
}

TEST(DataSheet, GivesAnAreaStrandsOrAResistance) {
  const auto wire = [](const std::string& size) { return sample({"cable.a." + size}).cables[0]; };
  EXPECT_NEAR(metal_mm2(wire("area=0,5 mm\u00B2")), 0.5, 1e-12);
  EXPECT_NEAR(metal_mm2(wire("area=250 kcmil")), 126.7, 0.05);
  EXPECT_NEAR(metal_mm2(wire("strands=7/30 AWG")), 0.357, 0.002);
  EXPECT_NEAR(metal_mm2(wire("strands=7 x 19 \u00D7 0,1 mm")), 1.0446, 1e-4);
  EXPECT_DOUBLE_EQ(wire("strands=19/0.2 mm").radius.constant, 0.5e-3);  // five strands across
  EXPECT_EQ(wire("area={ uniform = ['0.4 mm2', '0.5 mm2'] }").size, Cable::Size::area);
  EXPECT_DOUBLE_EQ(wire("resistance=12.192 ohm/1000 ft").resistance.value_or(Quantity{}).constant,
                   0.04);
  EXPECT_DOUBLE_EQ(wire("conductivity=61 % IACS").conductivity.constant, 35.38e6);
  expect_refusals(kSample, {{{"cable.a.area=0.5"}, R"(Write "0.5 mm2")"},
                            {{"cable.a.awg=0.5 mm2"}, R"(Put it under "area")"},
                            {{"cable.a.strands=7/30"}, "gives no unit"},
                            {{"cable.a.strands=7"}, R"(as in "7/0.2 mm")"}});
}

TEST(WireList, ReadsTheSameAsOtherProgramsExportIt) {
  for (const std::string list :
       {"Wire No.,CSA (mm2),R\u00B0,Resistance ohm/km\nw,0.5,,39\n",
        "Cable;Door\n\nWire ID;Cross-section;Resistance\n-;[mm\u00B2];\u03A9/km\nw;0,5;39\n",
        "ID,Area\uFF08\u339F\uFF09,resistance\nw,\uFF10\uFF0E\uFF15,0.039\n",
        "ID\tSize / mm2\tResistance in ohm/km\nw\t0.5\t39\n",
        "Wire|Gauge|resistance_ohm/km\n|mm^2|\nw|0.5|39\n"}) {
    const Study study =
        parse_study(with_wire_list(list, kPlaced + "ignore_columns = ['R\u00B0']\n"));
    const Cable& cable = study.cables.at(2);
    EXPECT_EQ(cable.name, "w");
    EXPECT_NEAR(metal_mm2(cable), 0.5, 1e-12) << list;
    EXPECT_DOUBLE_EQ(cable.resistance.value_or(Quantity{}).constant, 0.039);
    EXPECT_THAT(study.warnings, IsEmpty());
  }
  EXPECT_DOUBLE_EQ(listed("name;strands (mm)\nw;7x0,2\n").cables[2].radius.constant, 0.3e-3);
}

TEST(Name, WithADotGoesInQuotesInAPathOrANode) {
  const Study study = listed("name,awg,near\nX1.3,20,50\n",
                             {R"(cable."X1.3".far={ uniform = [1, 2] })", "crosstalk.x.victim=X1.3",
                              R"(part=[{ between = ['"X1.3".far', 'a.far'], impedance = 1 }])"});
  EXPECT_EQ(study.parameters.at(0).path, R"(cable."X1.3".far)");
  EXPECT_EQ(study.crosstalks[0].victim.first, 3);
  EXPECT_EQ(study.parts[0].between[0].index, 3);
  EXPECT_EQ(to_string(locate(study, "cable.X1.3.near")), "w.csv:2:9");
  EXPECT_THAT(text_refusal(study.source.text, {R"(cable."X1.3".awg=x)"}),
              HasSubstr(R"(awg of cable "X1.3")"));
}

TEST(OpenEnds, AreThoseWithNeitherATerminationNorAPart) {
  const auto ends = [](const Overrides& overrides) {
    const Study study = sample(overrides);
    return ends_open_by_default(study, study.crosstalks[0].victim);
  };
  EXPECT_THAT(ends({}), ElementsAre("b.far"));
  EXPECT_THAT(ends({"cable.b.far=open"}), IsEmpty());
  EXPECT_THAT(ends({"part=[{ between = ['b.p.far', 'b.n.far'], impedance = 100 }]"}), IsEmpty());
}

TEST(ZeroHertz, IsReadOnlyWhereNothingFloats) {
  const std::string text =
      sample({"frequency.list=[0, 1e6]", "cable.b.far.to_reference.p={ series = [1, '1 uH'] }",
              "crosstalk.x.limit=[[1e3, -60], [1e6, -40]]"})
          .source.text;
  const Study study = read_text(text);
  EXPECT_THAT(study.frequencies, ElementsAre(0, 1e6));
  EXPECT_TRUE(std::isnan(limit_db(study.crosstalks[0], 0, 0)));
  EXPECT_THAT(read_text(text, {"frequency={ start = 0, stop = 2, points = 3, spacing = 'linear' }"})
                  .frequencies,
              ElementsAre(0, 1, 2));
  expect_refusals(text,
                  {{{"cable.b.near.differential=1 nF"}, R"("b.n" floats)"},
                   {{"cable.a.near={ series = [50, '1 uF'] }"}, R"("a" floats)"},
                   {{"cable.b.far.to_reference.p={ choice = [1, 'open'] }"}, R"("b.p" floats)"},
                   {{"part=[{ between = ['a.far', 't'], impedance = '1 nF' }, { between = ['t', "
                     "'reference'], impedance = '1 nF' }]"},
                    R"("t" floats)"},
                   {{"frequency={ start = 0, stop = 2, points = 3 }"}, "no logarithmic sweep"}});
}

}  // namespace
}  // namespace xtalk::testing
