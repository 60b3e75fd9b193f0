// xtalk spacing: crosstalk against the distance between two cables, and the distance to keep.
#include "tasks/analysis/spacing.hpp"

#include <fmt/core.h>

#include <cmath>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "base/phrases.hpp"
#include "cli/analysis_options.hpp"
#include "cli/measure_option.hpp"
#include "cli/options.hpp"
#include "present/spacing_page.hpp"
#include "tasks/analysis/measurements.hpp"
#include "tasks/analysis/wording.hpp"

namespace xtalk::cli {
namespace {

using namespace analysis;

constexpr double kUsualProbability = 0.95;

SpacingRequest request_of(const Arguments& arguments, const AnalysisSubject& subject) {
  const auto note_run = [&arguments](const MarginAtSpacing& run) {
    print_note(arguments, fmt::format("Margin at {}: {}", phrases::with_prefix(run.spacing, "m", 4),
                                      number_text(run.margin_db, 2, "dB", "none, no room")));
  };
  SpacingRequest request{.rule = {subject.crosstalk, subject.ends,
                                  arguments.number("--probability").value_or(kUsualProbability),
                                  device_choice(arguments), note_run},
                         .frequency = subject.frequency,
                         .from = positive_measure(arguments, "--from", Dimension::length),
                         .to = positive_measure(arguments, "--to", Dimension::length),
                         .step = positive_measure(arguments, "--step", Dimension::length),
                         .slope = std::abs(arguments.number("--slope").value_or(kPublishedSlope))};
  if (request.rule.probability <= 0 || request.rule.probability >= 1) {
    throw UsageError("--probability takes a number between 0 and 1, such as 0.95.");
  }
  if (request.slope == 0) {
    throw UsageError("--slope must not be zero: no curve gets that flat.");
  }
  if (arguments.has("--measured")) {
    const std::string file = arguments.text("--measured");
    if (std::error_code ignored;
        std::filesystem::equivalent(file, arguments.text("--output"), ignored)) {
      throw UsageError(fmt::format("{} holds the measurements. Write the page elsewhere.", file));
    }
    request.measurements = read_measurements(file);
  }
  return request;
}

double found(const std::optional<Crossing>& crossing) {
  return crossing && crossing->kind == Crossing::Kind::found ? crossing->spacing : kNaN;
}

Json point_json(const SpacingPoint& point) {
  return {{"spacing_m", point.spacing},
          {"level_db", decibels(point.magnitude)},
          {"slope", point.slope}};
}

Json variations_json(const char* key, const std::vector<Variation>& variations) {
  Json list = Json::array();
  for (const Variation& variation : variations) {
    list.push_back({{key, variation.value}, {"critical_spacing_m", found(variation.critical)}});
  }
  return list;
}

Json measured_json(const MeasuredFit& fit) {
  Json points = Json::array();
  for (std::size_t index = 0; index < fit.measurements.size(); ++index) {
    const auto [spacing, level] = fit.measurements[index];
    points.push_back({{"spacing_m", spacing},
                      {"measured_db", level},
                      {"fit_db", level_db(fit.law, spacing)},
                      {"level_db", decibels(fit.computed[index])}});
  }
  return {{"alpha", fit.law.alpha},
          {"b", fit.law.exponent},
          {"beta", fit.law.beta},
          {"rms_error_db", fit.law.rms_error_db},
          {"critical_spacing_m", fit.critical_spacing},
          {"points", points}};
}

Json rule_json(const SpacingRule& rule) {
  constexpr std::array kOutcomes{"found", "met_everywhere", "never_met"};
  const MarginAtSpacing& margin = rule.at_crossing;
  const auto to_keep = [](const std::optional<Crossing>& crossing) {
    return crossing && crossing->kind != Crossing::Kind::never_met ? crossing->spacing : kNaN;
  };
  return {{"outcome", kOutcomes[static_cast<int>(rule.crossing.kind)]},
          {"spacing_m", to_keep(rule.crossing)},
          {"spacing_high_m", to_keep(rule.sure)},
          {"probability", rule.probability},
          {"realisations", rule.realisations},
          {"margin_db", margin.margin_db},
          {"frequency_hz", margin.frequency},
          {"end", kEndNames[margin.end]},
          {"limit_exceeded", margin.share_above}};
}

Json to_json(const SpacingAnalysis& analysis) {
  Json curve = Json::array();
  for (const SpacingPoint& point : analysis.curve) {
    curve.push_back(point_json(point));
  }
  return {{"crosstalk", analysis.crosstalk},
          {"moved_cable", analysis.moved_cable},
          {"end", kEndNames[analysis.end]},
          {"frequency_hz", analysis.frequency},
          {"nominal", point_json(analysis.present)},
          {"curve", curve},
          {"critical_slope", -analysis.slope},
          {"critical_spacing_m", found(analysis.critical)},
          {"by_length", variations_json("length_m", analysis.by_length)},
          {"by_height", variations_json("height_m", analysis.by_height)},
          {"measured", analysis.measured ? measured_json(*analysis.measured) : Json()},
          {"rule", analysis.rule ? rule_json(*analysis.rule) : Json()}};
}

void find_spacing(const Arguments& arguments) {
  const AnalysisSubject subject = analysis_subject(arguments);
  const SpacingAnalysis analysis = analyse_spacing(subject.study, request_of(arguments, subject));
  present(arguments, spacing_page(analysis), to_json(analysis), analysis.warnings);
}

const Registration kSpacing({
    .name = "spacing",
    .summary = "Find how far apart two cables should run",
    .details = "Moves the victim away from the culprit. Gives the spacing from which a quantile "
               "meets the crosstalk's limit at every frequency, and the critical spacing, beyond "
               "which more distance gains little.",
    .example = "xtalk spacing harness.toml --probability 0.99 -o spacing.html",
    .options = analysis_options({
        value("--probability", "P", "The quantile that must meet the limit (default: 0.95)"),
        value("--frequency", "F", "Of the curve (default: where crosstalk is highest)"),
        value("--from", "S", "The curve's first spacing, such as 25mm"),
        value("--to", "S", "Its last spacing"),
        value("--step", "S", "Between its points (default: six to a decade)"),
        value("--slope", "K", "Marks the critical spacing: V/m, and dB/mm for a fit (0.135)"),
        value("--measured", "FILE.csv", "Fit a power law to these spacings and levels"),
        realisations_option(),
        method_option(),
    }),
    .action = find_spacing,
});

}  // namespace
}  // namespace xtalk::cli
