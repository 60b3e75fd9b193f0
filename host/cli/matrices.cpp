// xtalk matrices: the per-unit-length matrices of the nominal line.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "backends/cpu/line_matrices.hpp"
#include "base/phrases.hpp"
#include "cli/measure_option.hpp"
#include "cli/options.hpp"
#include "cli/print.hpp"
#include "plan/realisation.hpp"
#include "study/measures.hpp"
#include "study/queries.hpp"

namespace xtalk::cli {
namespace {

struct Table {
  const char* key;
  const char* title;
  double scale;  // from SI to the title's unit
  std::vector<double> LineMatrices::*values;
};

constexpr std::array<Table, 5> kTables{{
    {"R", "Resistance R, ohm/m", 1, &LineMatrices::resistance},
    {"L", "External inductance L, uH/m", 1e6, &LineMatrices::inductance},
    {"L_internal", "Internal inductance, uH/m", 1e6, &LineMatrices::internal_inductance},
    {"G", "Conductance G, uS/m", 1e6, &LineMatrices::conductance},
    {"C", "Capacitance C, pF/m", 1e12, &LineMatrices::capacitance},
}};

void print_table(const Table& table, const LineMatrices& matrices,
                 const std::vector<std::string>& names) {
  const std::vector<double>& values = matrices.*table.values;
  if (std::ranges::all_of(values, [](double value) { return value == 0; })) {
    fmt::print("\n{}: zero\n", table.title);
    return;
  }
  const std::size_t longest = std::ranges::max(names, {}, &std::string::size).size();
  const std::size_t width = std::max<std::size_t>(longest, 11) + 2;
  fmt::print("\n{}\n{:{}}", table.title, "", longest);
  for (const std::string& name : names) {
    fmt::print("{:>{}}", name, width);
  }
  for (std::size_t row = 0; row < names.size(); ++row) {
    fmt::print("\n{:{}}", names[row], longest);
    for (std::size_t column = 0; column < names.size(); ++column) {
      // Adding zero turns -0 into 0.
      fmt::print("{:>{}.6g}", table.scale * values[row * names.size() + column] + 0.0, width);
    }
  }
  fmt::print("\n");
}

Json rows_of(const std::vector<double>& values, std::size_t size) {
  Json rows = Json::array();
  for (auto row = values.begin(); row != values.end(); row += size) {
    rows.push_back(std::vector(row, row + size));
  }
  return rows;
}

void matrices(const Arguments& arguments) {
  const Study study = load_study(arguments);
  const double z = measure(arguments, "--at", Dimension::length).value_or(0);
  const double frequency = positive_measure(arguments, "--frequency", Dimension::frequency)
                               .value_or(study.frequencies.front());
  const Plan plan = draft_plan(study);
  const Realisation nominal(plan, nominal_batch(study));
  if (!nominal.possible()) {
    throw UsageError("no possible geometry was found. \"xtalk check\" may tell why.");
  }
  if (z < 0 || z > nominal.length()) {
    throw UsageError(fmt::format("--at must lie on the line, from 0 to {}.",
                                 reading::show(nominal.length(), Dimension::length)));
  }
  if (has_randomness(study)) {
    print_note(arguments, nominal.redraws() > 0
                              ? "The medians are an impossible geometry, so this is a random one."
                              : "Random parameters are at their medians; paths and twist are those "
                                "of realisation 0.");
  }
  const LineMatrices found = matrices_at(nominal, z, frequency);
  std::vector<std::string> names;
  names.reserve(found.conductors.size());
  for (const int conductor : found.conductors) {
    names.push_back(study.conductors[conductor].name);
  }
  if (arguments.has("--json")) {
    Json json{{"z_m", z}, {"frequency_hz", frequency}, {"conductors", names}};
    for (const Table& table : kTables) {
      json[table.key] = rows_of(found.*table.values, names.size());
    }
    print_json(json);
    return;
  }
  fmt::print("At z = {} and {}\n", reading::show(z, Dimension::length),
             phrases::frequency(frequency));
  for (const Table& table : kTables) {
    print_table(table, found, names);
  }
}

const Registration kMatrices({
    .name = "matrices",
    .summary = "Print the per-unit-length matrices R, L, G and C",
    .details = "They are converged, whatever the tolerance. With --json they are in SI units.",
    .example = "xtalk matrices harness.toml --at \"0.5 m\" --frequency \"10 MHz\"",
    .options = {study_argument(), value("--at", "Z", "The place along the line (default: 0)"),
                value("--frequency", "F", "The frequency (default: the study's lowest)"),
                seed_option(), set_option(), json_option(), quiet_option()},
    .action = matrices,
});

}  // namespace
}  // namespace xtalk::cli
