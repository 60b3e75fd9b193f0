// The commands compare, explain and spacing.
#include "present/commands/options.hpp"
#include "present/compare_page.hpp"
#include "present/design_json.hpp"
#include "present/explain_page.hpp"
#include "present/spacing_page.hpp"
#include "tasks/choices.hpp"

namespace xtalk::present {
namespace {

std::vector<Option> analysis_options(const std::vector<Option>& own) {
  std::vector<Option> all{study_argument(), crosstalk_option(), end_option()};
  all.insert(all.end(), own.begin(), own.end());
  all.insert(all.end(), {output_option("PAGE.html", "Also write a page with plots"), force_option(),
                         set_option(), seed_option(), device_option()});
  return all;
}

// Shows the page as text, and writes it if that is asked for.
void show_page(const Request& request, const Front& front, Page page, Json json,
               const std::vector<std::string>& warnings) {
  json["warnings"] = warnings;
  front.show(to_text(page), json);
  if (request.has("output")) {
    page.subtitle = request.text("study");
    for (const std::string& change : tasks::overrides(request)) {
      page.subtitle += ", " + change;
    }
    for (const std::string& warning : warnings) {
      page.blocks.emplace_back(
          Page::Paragraph{"Warning: " + warning, Page::Paragraph::Kind::warning});
    }
    write_page(page, request.text("output"));
    front.note("Wrote " + request.text("output"));
  }
}

void answer_compare(const Request& request, const Front& front) {
  const analysis::Comparison answer = tasks::compare(request, front);
  show_page(request, front, comparison_page(answer), to_json(answer), answer.warnings);
}

void answer_explain(const Request& request, const Front& front) {
  const auto [answer, ends] = tasks::explain(request, front);
  show_page(request, front, explain_page(answer, ends), to_json(answer, ends), answer.warnings);
}

void answer_spacing(const Request& request, const Front& front) {
  const analysis::SpacingAnalysis answer = tasks::spacing(request, front);
  show_page(request, front, spacing_page(answer), to_json(answer), answer.warnings);
}

}  // namespace

Command compare_command() {
  return {
      .name = "compare",
      .summary = "Set the methods side by side: time, error and frequency range",
      .details =
          "Solves the study's first few realisations by lf, lf-cascade, mtl and modal, and "
          "measures each against a finer solution. modal solves what it can in a minute.",
      .example = "xtalk compare harness.toml --realisations 50 -o methods.html",
      .options = analysis_options({realisations_option()}),
      .action = answer_compare,
  };
}

Command explain_command() {
  return {
      .name = "explain",
      .summary = "Show why a crosstalk is what it is, and what to change",
      .details =
          "For the nominal geometry: the inductive, capacitive and common-impedance parts, "
          "the closed forms that apply, the exponent of each design parameter, and a "
          "shield's regions. Each stands beside the full solution.",
      .example = "xtalk explain harness.toml --crosstalk power_to_bus -o why.html",
      .options = analysis_options({value(
          "frequency", "F", "Of the levels and exponents (default: one where the line is short)")}),
      .action = answer_explain,
  };
}

Command spacing_command() {
  return {
      .name = "spacing",
      .summary = "Find how far apart two cables should run",
      .details =
          "Moves the victim away from the culprit. Gives the spacing from which a quantile "
          "meets the crosstalk's limit at every frequency, and the critical spacing, beyond "
          "which more distance gains little.",
      .example = "xtalk spacing harness.toml --probability 0.99 -o spacing.html",
      .options = analysis_options({
          value("probability", "P", "The quantile that must meet the limit (default: 0.95)"),
          value("frequency", "F", "Of the curve (default: where crosstalk is highest)"),
          value("from", "S", "The curve's first spacing, such as 25mm"),
          value("to", "S", "Its last spacing"),
          value("step", "S", "Between its points (default: six to a decade)"),
          value("slope", "K", "Marks the critical spacing: V/m, and dB/mm for a fit (0.135)"),
          value("measured", "FILE.csv", "Fit a power law to these spacings and levels"),
          realisations_option(),
          method_option(),
      }),
      .action = answer_spacing,
  };
}

}  // namespace xtalk::present
