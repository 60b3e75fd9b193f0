#include "present/explain_page.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/phrases.hpp"
#include "present/zero.hpp"

namespace xtalk::analysis {
namespace {

using Kind = Page::Paragraph::Kind;
using Style = Page::Curve::Style;

struct PartName {
  const char* name;
  Complex Parts::*value;
  double Powers::*power;
};

constexpr std::array<PartName, 3> kParts{
    {{"inductive", &Parts::inductive, &Powers::inductive},
     {"capacitive", &Parts::capacitive, &Powers::capacitive},
     {"common-impedance", &Parts::common_impedance, &Powers::common_impedance}}};

std::string holding_text(const Explanation& explanation, const std::optional<Band>& band) {
  if (!band) {
    return "nowhere";
  }
  const std::string to = phrases::fine_frequency(band->to) +
                         (band->to == explanation.frequencies.back() ? " at least" : "");
  return band->from == explanation.frequencies.front()
             ? "up to " + to
             : fmt::format("from {} to {}", phrases::fine_frequency(band->from), to);
}

// Names the largest part only where the first-order result accounts for the level.
std::string answer(const Explanation& explanation, int end) {
  const double full = explanation.full[end][explanation.chosen];
  if (explanation.zero[end] != Zero::no) {
    return zero_text(explanation.zero[end], fmt::format("the {} end", phrases::kEnds[end]));
  }
  const std::string level =
      fmt::format("At {} the {} end has {}",
                  phrases::fine_frequency(explanation.frequencies[explanation.chosen]),
                  phrases::kEnds[end], phrases::level(full));
  if (explanation.approximations.empty()) {
    return level + ".";
  }
  const Parts& parts = explanation.approximations.front().parts[explanation.chosen][end];
  if (!(std::abs(decibels(std::abs(total(parts)) / full)) <= kAgreementDb)) {
    return level + ", which the first-order result does not account for.";
  }
  const PartName largest = std::ranges::max(
      kParts, {}, [&](const PartName& part) { return std::abs(parts.*part.value); });
  return fmt::format("{}; the largest part is the {} one.", level, largest.name);
}

Page::Table formula_table(const Explanation& explanation, const Approximation& formula,
                          const std::vector<int>& ends) {
  Page::Table table{"",
                    {"End", "Inductive", "Capacitive", "Common impedance", "Total", "Full solution",
                     "Within 1 dB"}};
  for (const int end : ends) {
    const Parts& parts = formula.parts[explanation.chosen][end];
    std::vector<std::string>& row = table.rows.emplace_back(1, phrases::kEnds[end]);
    for (const PartName& part : kParts) {
      row.push_back(phrases::level(std::abs(parts.*part.value)));
    }
    row.insert(row.end(), {phrases::level(std::abs(total(parts))),
                           phrases::level(explanation.full[end][explanation.chosen]),
                           holding_text(explanation, formula.holds[end])});
  }
  return table;
}

Page::Plot level_plot(const Explanation& explanation, const std::string& title, int end) {
  return {fmt::format("{}, {} end", title, phrases::kEnds[end]),
          {"Frequency", "Hz", true},
          {"Crosstalk", "dB"},
          {{"Full solution", explanation.frequencies, levels_db(explanation.full[end])}}};
}

Page::Plot formula_plot(const Explanation& explanation, const Approximation& formula, int end) {
  Page::Plot plot = level_plot(explanation, formula.title, end);
  plot.curves.push_back(
      {"Formula", explanation.frequencies, levels_db(magnitudes(formula, end)), Style::dashed});
  for (const PartName& part : kParts) {
    std::vector<double> values;
    values.reserve(formula.parts.size());
    for (const EndParts& parts : formula.parts) {
      values.push_back(std::abs(parts[end].*part.value));
    }
    if (std::ranges::max(values) > 0) {
      plot.curves.push_back({fmt::format("Its {} part", part.name), explanation.frequencies,
                             levels_db(values), Style::dotted});
    }
  }
  return plot;
}

void add_formula(Page& page, const Explanation& explanation, const Approximation& formula,
                 const std::vector<int>& ends) {
  page.blocks.emplace_back(Page::Heading{formula.title});
  if (!formula.expression.empty()) {
    page.blocks.emplace_back(Page::Paragraph{formula.expression + "."});
  }
  page.blocks.emplace_back(formula_table(explanation, formula, ends));
  for (const std::string& assumption : formula.unmet) {
    page.blocks.emplace_back(Page::Paragraph{assumption, Kind::warning});
  }
  for (const int end : ends) {
    page.blocks.emplace_back(formula_plot(explanation, formula, end));
  }
}

std::string band_text(const Band& band) {
  if (band.from == 0) {
    return "below " + phrases::fine_frequency(band.to);
  }
  return std::isinf(band.to) ? "above " + phrases::fine_frequency(band.from)
                             : fmt::format("{} to {}", phrases::fine_frequency(band.from),
                                           phrases::fine_frequency(band.to));
}

void add_regions(Page& page, const Explanation& explanation, const std::vector<int>& ends) {
  page.blocks.emplace_back(Page::Heading{"Shield regions"});
  Page::Table transitions{"", {"Transition", "Cause"}};
  for (const Transition& transition : explanation.transitions) {
    transitions.rows.push_back({phrases::fine_frequency(transition.frequency), transition.cause});
  }
  page.blocks.emplace_back(transitions);
  Page::Table regions{"", {"Region", "dB/decade", "At", "End", "Straight line", "Full solution"}};
  for (const Region& region : explanation.regions) {
    for (const int end : ends) {
      regions.rows.push_back({band_text(region.band), std::to_string(region.slope_db_per_decade),
                              phrases::fine_frequency(region.frequency), phrases::kEnds[end],
                              phrases::level(region.asymptote[end]),
                              phrases::level(region.full[end])});
    }
  }
  page.blocks.emplace_back(regions);
  for (const int end : ends) {
    Page::Plot plot = level_plot(explanation, "Regions", end);
    plot.curves.push_back({"Straight lines", explanation.frequencies,
                           levels_db(explanation.asymptote[end]), Style::dashed});
    page.blocks.emplace_back(plot);
  }
}

void add_exponents(Page& page, const Explanation& explanation, const std::vector<int>& ends) {
  page.blocks.emplace_back(Page::Heading{"What to change"});
  page.blocks.emplace_back(Page::Paragraph{
      "Near the present design, crosstalk follows each parameter to this power. Doubling a "
      "parameter adds 6 dB for each unit of its exponent."});
  for (const int end : ends) {
    if (explanation.zero[end] != Zero::no) {
      continue;  // they would be those of rounding
    }
    Page::Table table{
        fmt::format("Exponents at the {} end", phrases::kEnds[end]),
        {"Parameter", "Inductive", "Capacitive", "Common impedance", "Full solution"}};
    for (const Exponent& exponent : explanation.exponents) {
      if (exponent.obstacle.empty()) {
        std::vector<std::string>& row = table.rows.emplace_back(1, exponent.title);
        for (const PartName& part : kParts) {
          row.push_back(phrases::fixed(exponent.ends[end].*part.power, 2));
        }
        row.push_back(phrases::fixed(exponent.ends[end].full, 2));
      }
    }
    page.blocks.emplace_back(table);
  }
  for (const Exponent& exponent : explanation.exponents) {
    if (!exponent.obstacle.empty()) {
      page.blocks.emplace_back(Page::Paragraph{
          fmt::format("{} has no exponent: {}.", exponent.title, exponent.obstacle), Kind::note});
    }
  }
}

}  // namespace

Page explain_page(const Explanation& explanation, const std::vector<int>& ends) {
  Page page{fmt::format("Crosstalk \"{}\", explained", explanation.crosstalk)};
  page.blocks.emplace_back(Page::Paragraph{fmt::format(
      "Crosstalk \"{}\", with every random parameter at its median.", explanation.crosstalk)});
  for (const int end : ends) {
    page.blocks.emplace_back(Page::Paragraph{answer(explanation, end), Kind::answer});
  }
  for (const Approximation& formula : explanation.approximations) {
    add_formula(page, explanation, formula, ends);
  }
  for (const std::string& reason : explanation.left_out) {
    page.blocks.emplace_back(Page::Paragraph{reason, Kind::note});
  }
  if (!explanation.transitions.empty()) {
    add_regions(page, explanation, ends);
  }
  add_exponents(page, explanation, ends);
  return page;
}

}  // namespace xtalk::analysis
