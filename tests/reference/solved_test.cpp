// The reference solver against independent solutions of eddy currents, twist and networks.
#include <algorithm>
#include <fstream>
#include <sstream>

#include "reference/modal.hpp"
#include "study/reader.hpp"
#include "support/files.hpp"

namespace xtalk::testing {
namespace {

std::vector<std::vector<std::string>> rows_of(const std::string& name) {
  std::ifstream table(reference_file(name + ".csv"));
  std::vector<std::vector<std::string>> rows;
  std::string line;
  for (std::getline(table, line); std::getline(table, line);) {
    std::istringstream cells(line);
    rows.emplace_back();
    for (std::string cell; std::getline(cells, cell, ',');) {
      rows.back().push_back(cell);
    }
  }
  return rows;
}

// The largest complex difference, in dB, in the crosstalks that the solver itself answers. The rows
// are crosstalk,end,frequency_hz,real,imag,db, in the order of a response.
double worst_error_db(const std::string& name, const Overrides& overrides) {
  std::stringstream file;
  file << std::ifstream(reference_file(name + ".toml")).rdbuf();
  const std::string text = file.str();
  const std::size_t power_sum = text.find("[[crosstalk]]\nname = \"both_to_sensor\"");
  const Solved solved = by_modal(text.substr(0, power_sum), overrides);
  const auto rows = rows_of(name);
  double worst = 0;
  for (std::size_t index = 0; index < solved.result.response.size(); ++index) {
    const Complex expected(std::stod(rows.at(index)[3]), std::stod(rows.at(index)[4]));
    const Complex found = solved.result.response.at(index);
    worst = std::max(worst, level_db(1 + std::abs(found / expected - 1.0)));
  }
  return worst;
}

struct Case {
  std::string name;
  std::string physics;
};

class SolvedByModal : public ::testing::TestWithParam<Case> {
 protected:
  static double error_at(const std::string& tolerance) {
    const auto& [name, physics] = GetParam();
    const double error =
        worst_error_db(name, {"solver.physics=" + physics, "solver.tolerance=" + tolerance});
    RecordProperty("worst_db", std::to_string(error));
    return error;
  }
};

TEST_P(SolvedByModal, IsWithinATwentiethOfADecibelAtAFineTolerance) {
  EXPECT_LE(error_at("0.02"), 0.05);
}

TEST_P(SolvedByModal, MeetsTheDefaultTolerance) { EXPECT_LE(error_at("0.5"), 0.5); }

INSTANTIATE_TEST_SUITE_P(
    , SolvedByModal,
    ::testing::Values(Case{"eddy/foil_pair", "full"}, Case{"eddy/thin_wall_pairs", "full"},
                      Case{"network/branches", "classic"}, Case{"network/group", "classic"},
                      Case{"network/parts", "classic"}),
    [](const auto& info) { return info.param.name.substr(info.param.name.find('/') + 1); });

// The table is of filaments, and has their ends: together up to half a decibel more.
TEST(TwoHelices, CoupleAsNeumannsIntegralAndAMethodOfMomentsSay) {
  const auto rows = rows_of("twist/two_helices");
  ASSERT_EQ(rows.size(), 9);
  for (const auto& row : rows) {
    const std::string height = ", \"" + row[3] + " mm\"]";
    for (const auto& [load, column] : {std::pair("1 ohm", 6), std::pair("10 kohm", 7)}) {
      const Solved solved = by_modal(read_study(
          reference_file("twist/two_helices.toml"),
          {"solver.physics=full", "solver.tolerance=0.1",
           "cable.culprit.twist.pitch=" + row[0] + " mm",
           "cable.victim.twist.pitch=" + row[1] + " mm", "cable.culprit.position=[0" + height,
           "cable.victim.position=[\"" + row[2] + " mm\"" + height,
           std::string("cable_type.helix.near.differential=") + load,
           std::string("cable_type.helix.far.differential=") + load}));
      const double error = level_db(solved.at(0, kNear)) - std::stod(row[column]);
      RecordProperty(row[0] + "_" + row[1] + "_" + row[2] + "_" + std::to_string(column),
                     std::to_string(error));
      EXPECT_LT(std::abs(error), 0.6) << ::testing::PrintToString(row) << load;
    }
  }
}

}  // namespace
}  // namespace xtalk::testing
