// The measure of the tolerance, against values worked out by hand.
#include "engine/errors.hpp"

#include <gmock/gmock.h>

#include <array>

#include "engine/accuracy.hpp"
#include "engine/devices.hpp"
#include "engine/refinement.hpp"
#include "plan/arrays.hpp"
#include "support/lines.hpp"
#include "support/solving.hpp"

namespace xtalk::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::Pointwise;
using Values = std::vector<std::complex<float>>;

const std::string kManyWires = R"(
  line = { length = "1 m", reference = "plane" }
  frequency = { start = "20 MHz", stop = "200 MHz", points = 8 }
  monte_carlo.realisations = 100
  solver.tolerance_on = "quantiles"
  bundle = { model = "meander", centre = [0, "40 mm"], fill = 0.4, correlation_length = "2 m" }
  crosstalk = [{ culprit = "wire1", victim = "wire2" }]
  [[cable]]
  name = "wire"
  count = 50
  awg = 22
  insulation = { thickness = "0.3 mm", permittivity = 3.8 }
  near = 50
  far = 200)";

TEST(Errors, DoNotCountTheDepthOfASharpNull) {
  EXPECT_THAT(errors_db(Values{{0, 2}, 0.1F, 1}, Values{1, 1e-6F, 1}, std::array{1.0, 1.1, 1.2}),
              Pointwise(DoubleNear(1e-3), {6.0206, 6.0206, 0.0}));
}

TEST(Errors, CountInFullOnASteepFallAndBetweenDistantPoints) {
  EXPECT_THAT(
      errors_db(Values{1, 2e-3F, 2e-6F}, Values{1, 1e-3F, 1e-6F}, std::array{1.0, 1.1, 1.2}),
      Pointwise(DoubleNear(1e-3), {0.0, 6.0206, 6.0206}));
  EXPECT_THAT(errors_db(Values{1, 2e-3F, 1}, Values{1, 1e-3F, 1}, std::array{1.0, 10.0, 100.0}),
              Pointwise(DoubleNear(1e-3), {0.0, 6.0206, 0.0}));
}

TEST(Errors, OfQuantilesPassOverTheLowerHalfAndTheOrderOfRealisations) {
  const Study study = study_of(kTwoWires);  // two values a realisation
  const Values converged{1, 1, 2, 2, 4, 4, 8, 8};
  const Values response{8, 16, 0, 0, 4, 4, 3, 3};
  EXPECT_THAT(sorted_errors(study, response, converged, ErrorMeasure::quantiles),
              Pointwise(DoubleNear(1e-3), {0.0, 0.0, 3.0103, 6.0206}));
}

TEST(Errors, TheCheckSeesAFewSpoiltValuesAmongMany) {
  const Solved run =
      solve(study_of(kTwoWires, {"frequency={ start = 1e4, stop = 1e6, points = 25 }"}));
  Values response = run.result.response;
  response[7] *= 2;
  EXPECT_NEAR(measure_error(run.plan, {.count = 1}, response).p99_db, 6.0206, 0.01);
}

TEST(Errors, OfOneOddRealisationAreWeighedAgainstMoreUnlessASearchPickedIt) {
  const Study study =
      study_of(kTwoWires, {"frequency={ start = 1e4, stop = 1e6, points = 25 }",
                           "line.length={ uniform = [1, 2] }", "monte_carlo.realisations=100"});
  const Plan plan = make_plan(study);
  const auto checked = [&](const Batch& batch, std::size_t spoilt) {
    Values response = make_solver(plan, test_device())->solve(batch).response;
    for (std::size_t index = 0; index < spoilt; ++index) {
      response[index] *= 2;
    }
    return measure_error(plan, batch, response);
  };
  const MeasuredError odd = checked({.count = 2}, 1);  // one value of 100, and then of 200
  EXPECT_EQ(odd.realisations, 4);
  EXPECT_LT(odd.p99_db, 0.5);
  EXPECT_NEAR(odd.worst_db, 6.02, 0.2);
  const MeasuredError wrong = checked({.count = 2}, 10);
  EXPECT_EQ(wrong.realisations, 6);
  EXPECT_NEAR(wrong.p99_db, 6.02, 0.2);
  EXPECT_NEAR(checked({.count = 2, .unit = {0.3, 0.6}}, 1).p99_db, 6.02, 0.2);
}

TEST(Errors, OnPinoutsAreThoseOfTheRunsOwnBands) {
  const Plan draft = draft_plan(study_of(kManyWires, {"frequency.points=64"}));
  const auto ladders = [](const Plan& plan) {
    std::vector<std::array<int, 3>> all;
    for (const kernels::Band& band : plan.arrays().segments[0].bands) {
      all.push_back({band.frequencies.begin, band.frequencies.end, band.steps});
    }
    return all;
  };
  ASSERT_NE(ladders(with_pinouts(draft, 40)), ladders(draft));
  EXPECT_EQ(ladders(with_pinouts(with_bands_held(draft), 40)), ladders(draft));
}

TEST(Errors, OfALargeStudysQuantilesAreMeasuredOnPinouts) {
  const Plan draft = draft_plan(study_of(kManyWires));
  const auto error = [&](int order) {
    Resolution resolution = draft.resolution();
    resolution.order = order;
    resolution.sections = 130;
    const Solved run = solve(draft.with(resolution), 1, test_device());
    return measure_error(run.plan, {.count = 1}, run.result.response);
  };
  const MeasuredError coarse = error(1);
  EXPECT_GT(coarse.realisations, 30);
  EXPECT_GT(coarse.p99_db, 0.5);
  EXPECT_LT(error(4).p99_db, coarse.p99_db / 3);
}

}  // namespace
}  // namespace xtalk::testing
