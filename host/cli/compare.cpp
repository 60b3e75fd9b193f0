// xtalk compare: the time and the error of every method on the user's own study.
#include "tasks/analysis/compare.hpp"

#include <nlohmann/json.hpp>

#include "cli/analysis_options.hpp"
#include "cli/options.hpp"
#include "present/compare_page.hpp"
#include "study/queries.hpp"

namespace xtalk::cli {
namespace {

using namespace analysis;

constexpr std::uint64_t kMostValues = 20'000'000;  // all are held in memory, several times over

Json to_json(const Comparison& comparison) {
  Json methods = Json::object();
  for (const MethodResult& method : comparison.methods) {
    methods[to_string(method.method)] = {
        {"device", method.device},           {"realisations", method.realisations},
        {"frequencies", method.frequencies}, {"seconds", method.seconds},
        {"p99_db", method.p99_db},           {"worst_db", method.worst_db},
        {"holds_to_hz", method.holds_to},    {"error_db", method.error_db}};
  }
  return {{"realisations", comparison.realisations},
          {"tolerance_db", comparison.tolerance_db},
          {"converged_tolerance_db", comparison.converged_tolerance_db},
          {"frequency_hz", comparison.frequencies},
          {"methods", methods}};
}

void compare(const Arguments& arguments) {
  const Study study = load_study(arguments);
  const std::uint64_t values = 2 * study.crosstalks.size() * study.frequencies.size();
  const ComparisonRequest request{
      .realisations =
          arguments.integer("--realisations", 1, std::max<std::uint64_t>(1, kMostValues / values)),
      .crosstalk = chosen_crosstalk(arguments, study),
      .end = chosen_end(arguments),
      .device = device_choice(arguments),
      .note = [&](const std::string& note) { print_note(arguments, note); }};
  if (arguments.has("--output")) {
    check_output(arguments, arguments.text("--output"));
  }
  const Comparison comparison = compare_methods(study, request);
  present(arguments, comparison_page(comparison), to_json(comparison), comparison.warnings);
}

const Registration kCompare({
    .name = "compare",
    .summary = "Set the methods side by side: time, error and frequency range",
    .details = "Solves the study's first few realisations by lf, lf-cascade, mtl and modal, and "
               "measures each against a finer solution. modal solves what it can in a minute.",
    .example = "xtalk compare harness.toml --realisations 50 -o methods.html",
    .options = analysis_options({realisations_option()}),
    .action = compare,
});

}  // namespace
}  // namespace xtalk::cli
