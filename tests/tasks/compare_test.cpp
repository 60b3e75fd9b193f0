// The range over which a method holds, and what is said when `modal` runs out of time.
#include "tasks/analysis/compare.hpp"

#include <gmock/gmock.h>

#include "present/compare_page.hpp"
#include "support/lines.hpp"
#include "support/solving.hpp"

namespace xtalk::testing {
namespace {

using namespace analysis;
using ::testing::HasSubstr;

TEST(Compare, AMethodHoldsUntilItsErrorPassesTheToleranceEvenIfItComesBack) {
  EXPECT_EQ(highest_holding({{0.1, 0.2}, {0.5, 0.3}, {0.2, 0.6}, {0.1, 0.1}}, 0.5), 1);
  EXPECT_EQ(highest_holding({{0.1}, {}, {0.1}, {}}, 0.5), 2);
  EXPECT_EQ(highest_holding({{kInfinity}, {0.1}}, 0.5), std::nullopt);
}

TEST(Compare, OneValueInAHundredMayMiss) {
  std::vector<std::vector<double>> errors(20, std::vector(10, 0.1));
  errors[12][0] = 3;
  EXPECT_EQ(highest_holding(errors, 0.5), 19);
  errors[19][0] = 3;
  EXPECT_EQ(highest_holding(errors, 0.5), 18);
}

TEST(Compare, SaysHowLittleModalSolved) {
  Comparison comparison = compare_methods(study_of(kTwoWires, {"frequency.list=[1e4, 1e5, 1e6]"}),
                                          {.device = {.threads = 1}, .modal_seconds = 0});
  MethodResult& modal = comparison.methods.at(3);
  EXPECT_EQ(modal.frequencies, 0);
  EXPECT_TRUE(std::isnan(modal.seconds) && std::isnan(modal.p99_db) && std::isnan(modal.holds_to));
  const auto text = [&] { return to_text(comparison_page(comparison)); };
  EXPECT_THAT(text(), HasSubstr("modal did not finish one frequency"));
  modal.frequencies = 2;
  EXPECT_THAT(text(), HasSubstr("modal solved 2 of the 3 frequencies"));
  modal.frequencies = 3;
  modal.realisations = 1;
  comparison.realisations = 8;
  EXPECT_THAT(text(), HasSubstr("modal solved 1 of the 8 realisations"));
}

}  // namespace
}  // namespace xtalk::testing
