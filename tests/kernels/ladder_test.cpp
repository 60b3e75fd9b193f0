// The ladder keeps the integrals of a coupling that varies far faster than its steps.
#include "kernels/line/ladder.hpp"

#include <gtest/gtest.h>

#include <vector>

#include "kernels/geometry/stations.hpp"
#include "plan/drawn_sample.hpp"

namespace xtalk::kernels {
namespace {

constexpr int kStations = 400;
constexpr int kSteps = 12;

// Over a metre, the sum of each element's value times its length and `wave` at its place.
template <class Coupling, class Wave>
double through_ladder(Part part, const Coupling& coupling, const Wave& wave, int steps = kSteps) {
  Model model{};
  model.coordinates.size = model.spans = model.drift.nodes = 1;
  model.stations = kStations;
  model.ladder_records = steps + 1;
  std::vector<Station> stations(kStations);
  place_graded(0, 1, kStations, stations.data());
  SampleHead head{1, 1, kStations};
  Span span{0, 1, {0, kStations}};
  const Sample sample{.head = &head, .spans = &span, .stations = stations.data()};
  KernelMemory memory(1 << 20);
  Arena arena(memory.data());
  const auto records = carve_stations<double>(model, arena);
  const auto ladder = carve_ladder<double>(model, arena);
  for (int station = 0; station < kStations; ++station) {
    *records(station, part, 0) = coupling(stations[station].z);
  }
  average_stations<double>(SoloTeam{}, model, sample, records);
  build_ladder<double>(SoloTeam{}, model, sample, {{0, 1}, steps, 1, 1, false}, records, ladder);
  const bool shunt = part == Part::capacitance;
  double sum = 0;
  for (int element = 0; element < steps + (shunt ? 1 : 0); ++element) {
    sum += *ladder.records(element, part) *
           element_length(true, sample, span, ladder.spans[0], shunt, element) *
           wave((element + (shunt ? 0 : 0.5)) / steps);
  }
  return sum;
}

TEST(Ladder, KeepsTheFirstTwoMomentsOfAFastRipple) {
  constexpr double kRate = 200;
  const auto ripple = [](double z) { return std::cos(kRate * z); };
  for (const Part part : {Part::inductance, Part::capacitance}) {
    EXPECT_NEAR(through_ladder(part, ripple, [](double) { return 1; }), std::sin(kRate) / kRate,
                1e-6);
    EXPECT_NEAR(through_ladder(part, ripple, [](double z) { return z; }),
                std::sin(kRate) / kRate + (std::cos(kRate) - 1) / (kRate * kRate), 1e-6);
  }
}

TEST(Ladder, OfFewerStepsThanAStencilKeepsThemToo) {
  const auto bulge = [](double z) { return std::exp(3 * z); };
  const double grown = std::exp(3.0);
  for (int steps = 2; steps < kStencil; ++steps) {
    for (const Part part : {Part::inductance, Part::capacitance}) {
      EXPECT_NEAR(through_ladder(
                      part, bulge, [](double) { return 1; }, steps),
                  (grown - 1) / 3, 1e-6);
      EXPECT_NEAR(through_ladder(
                      part, bulge, [](double z) { return z; }, steps),
                  (2 * grown + 1) / 9, 1e-6);
    }
  }
}

TEST(Ladder, LeavesAUniformLineUniform) {
  for (const Part part : {Part::inductance, Part::capacitance}) {
    const double place = part == Part::inductance ? 1.5 / kSteps : 1.0 / kSteps;
    EXPECT_NEAR(through_ladder(
                    part, [](double) { return 3; },
                    [&](double z) { return std::abs(z - place) < 1e-9 ? kSteps : 0; }),
                3, 1e-12);
  }
}

}  // namespace
}  // namespace xtalk::kernels
