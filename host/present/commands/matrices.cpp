// The command matrices.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/phrases.hpp"
#include "present/commands/options.hpp"
#include "study/measures.hpp"
#include "tasks/matrices.hpp"

namespace xtalk::present {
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

void add_table(std::string& text, const Table& table, const LineMatrices& matrices,
               const std::vector<std::string>& names) {
  const std::vector<double>& values = matrices.*table.values;
  if (std::ranges::all_of(values, [](double value) { return value == 0; })) {
    text += fmt::format("\n{}: zero\n", table.title);
    return;
  }
  const std::size_t longest = std::ranges::max(names, {}, &std::string::size).size();
  const std::size_t width = std::max<std::size_t>(longest, 11) + 2;
  text += fmt::format("\n{}\n{:{}}", table.title, "", longest);
  for (const std::string& name : names) {
    text += fmt::format("{:>{}}", name, width);
  }
  for (std::size_t row = 0; row < names.size(); ++row) {
    text += fmt::format("\n{:{}}", names[row], longest);
    for (std::size_t column = 0; column < names.size(); ++column) {
      // Adding zero turns -0 into 0.
      text +=
          fmt::format("{:>{}.6g}", table.scale * values[row * names.size() + column] + 0.0, width);
    }
  }
  text += fmt::format("\n");
}

Json rows_of(const std::vector<double>& values, std::size_t size) {
  Json rows = Json::array();
  for (auto row = values.begin(); row != values.end(); row += size) {
    rows.push_back(std::vector(row, row + size));
  }
  return rows;
}

void answer_matrices(const Request& request, const Front& front) {
  const auto [z, frequency, matrices, names, segment] = tasks::matrices(request, front);
  Json json{{"z_m", z}, {"frequency_hz", frequency}, {"conductors", names}};
  std::string text = fmt::format("At z = {} and {}\n", reading::show(z, reading::Dimension::length),
                                 phrases::frequency(frequency));
  if (!segment.empty()) {
    json["segment"] = segment;
    text.insert(text.size() - 1, ", in segment " + segment);
  }
  for (const Table& table : kTables) {
    json[table.key] = rows_of(matrices.*table.values, names.size());
    add_table(text, table, matrices, names);
  }
  front.show(text, json);
}

}  // namespace

Command matrices_command() {
  return {
      .name = "matrices",
      .summary = "Print the per-unit-length matrices R, L, G and C",
      .details = "They are converged, whatever the tolerance. With --json they are in SI units.",
      .example = "xtalk matrices harness.toml --at \"0.5 m\" --frequency \"10 MHz\"",
      .options = {study_argument(), value("segment", "NAME", "Which segment of a harness"),
                  value("at", "Z", "The place along the line (default: 0)"),
                  value("frequency", "F", "The frequency (default: the study's lowest)"),
                  seed_option(), set_option()},
      .action = answer_matrices,
  };
}

}  // namespace xtalk::present
