// xtalk explain: closed forms, exponents and shield regions, beside the full solution.
#include "tasks/analysis/explain.hpp"

#include <nlohmann/json.hpp>

#include "cli/analysis_options.hpp"
#include "cli/options.hpp"
#include "present/explain_page.hpp"
#include "tasks/analysis/wording.hpp"

namespace xtalk::cli {
namespace {

using namespace analysis;

double level(Complex value) { return decibels(std::abs(value)); }

Json formula_json(const Explanation& explanation, const Approximation& formula, int end) {
  const Parts& parts = formula.parts[explanation.chosen][end];
  const Band holds = formula.holds[end].value_or(Band{kNaN, kNaN});
  return {{"inductive_db", level(parts.inductive)},
          {"capacitive_db", level(parts.capacitive)},
          {"common_impedance_db", level(parts.common_impedance)},
          {"level_db", level(total(parts))},
          {"holds_from_hz", holds.from},
          {"holds_to_hz", holds.to},
          {"sweep_db", levels_db(magnitudes(formula, end))}};
}

Json end_json(const Explanation& explanation, int end) {
  Json json{{"level_db", decibels(explanation.full[end][explanation.chosen])},
            {"sweep_db", levels_db(explanation.full[end])},
            {"formulas", Json::object()},
            {"exponents", Json::object()},
            {"regions", Json::array()}};
  for (const Approximation& formula : explanation.approximations) {
    json["formulas"][formula.name] = formula_json(explanation, formula, end);
  }
  for (const Exponent& exponent : explanation.exponents) {
    const Powers& powers = exponent.ends[end];
    json["exponents"][exponent.name] = {{"inductive", powers.inductive},
                                        {"capacitive", powers.capacitive},
                                        {"common_impedance", powers.common_impedance},
                                        {"full", powers.full}};
  }
  for (const Region& region : explanation.regions) {
    json["regions"].push_back({{"from_hz", region.band.from},
                               {"to_hz", region.band.to},
                               {"slope_db_per_decade", region.slope_db_per_decade},
                               {"frequency_hz", region.frequency},
                               {"level_db", decibels(region.asymptote[end])},
                               {"full_db", decibels(region.full[end])}});
  }
  return json;
}

Json to_json(const Explanation& explanation, const std::vector<int>& ends) {
  Json json{{"crosstalk", explanation.crosstalk},
            {"frequency_hz", explanation.frequencies[explanation.chosen]},
            {"sweep_hz", explanation.frequencies},
            {"transitions_hz", Json::array()},
            {"unmet_assumptions", Json::object()},
            {"left_out", explanation.left_out}};
  for (const Transition& transition : explanation.transitions) {
    json["transitions_hz"].push_back(transition.frequency);
  }
  for (const Approximation& formula : explanation.approximations) {
    json["unmet_assumptions"][formula.name] = formula.unmet;
  }
  for (const int end : ends) {
    json[kEndNames[end]] = end_json(explanation, end);
  }
  return json;
}

void explain_study(const Arguments& arguments) {
  const AnalysisSubject subject = analysis_subject(arguments);
  const Explanation explanation =
      explain(subject.study, subject.crosstalk, subject.frequency, device_choice(arguments));
  present(arguments, explain_page(explanation, subject.ends), to_json(explanation, subject.ends),
          explanation.warnings);
}

const Registration kExplain({
    .name = "explain",
    .summary = "Show why a crosstalk is what it is, and what to change",
    .details = "For the nominal geometry: the inductive, capacitive and common-impedance parts, "
               "the closed forms that apply, the exponent of each design parameter, and a "
               "shield's regions. Each stands beside the full solution.",
    .example = "xtalk explain harness.toml --crosstalk power_to_bus -o why.html",
    .options = analysis_options({value(
        "--frequency", "F", "Of the levels and exponents (default: one where the line is short)")}),
    .action = explain_study,
});

}  // namespace
}  // namespace xtalk::cli
