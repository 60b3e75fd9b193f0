// xtalk worst: searches the random inputs for the worst realisation.
#include "tasks/search/worst.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/phrases.hpp"
#include "cli/options.hpp"
#include "cli/search_support.hpp"
#include "present/report/text.hpp"
#include "present/summary.hpp"
#include "study/queries.hpp"

namespace xtalk::cli {
namespace {

struct Finding {
  WorstCase worst;
  SolveCounts counts;
  Batch batch;
  BatchResult result;
  MeasuredError error;
  double margin_db = kUnknown;  // the limit less the level
};

// Those that the study's text does not hold, ready for a shell.
std::string own_options(const Arguments& arguments) {
  std::string options = arguments.has("--margin") ? "--margin" : "";
  for (const char* name : {"--crosstalk", "--end", "--from", "--to"}) {
    if (arguments.has(name)) {
      options += fmt::format("{}{} {}", options.empty() ? "" : " ", name,
                             report::shell_word(arguments.text(name)));
    }
  }
  return options;
}

void store(const Arguments& arguments, const SearchSession& session, const Finding& finding) {
  const Outcome& outcome = finding.worst.outcome;
  ResultHeader header = session.header("worst", 1);
  header.settings = {{"crosstalk", header.crosstalks[outcome.crosstalk]},
                     {"end", phrases::kEnds[outcome.end]},
                     {"frequency_hz", fmt::format("{}", outcome.frequency)},
                     {"options", own_options(arguments)},
                     {"solves", std::to_string(finding.counts.solves)}};
  ResultFile file = session.draft(header);
  file.write_batch(0, finding.batch, finding.result);
  file.set_measured_error(finding.error);
  write_statistics(file, compute_statistics(file));
  file.publish();
}

Json as_json(const Study& study, const Finding& finding) {
  const Outcome& outcome = finding.worst.outcome;
  Json json{{"level_db", outcome.level_db},
            {"margin_db", finding.margin_db},
            {"crosstalk", study.crosstalks[outcome.crosstalk].name},
            {"end", phrases::kEnds[outcome.end]},
            {"frequency_hz", outcome.frequency},
            {"parameters", Json::object()},
            {"processes", Json::object()}};
  for (std::size_t index = 0; index < study.parameters.size(); ++index) {
    json["parameters"][study.parameters[index].path] = finding.result.drawn[index];
  }
  const std::vector<Process> processes = random_processes(study);
  for (std::size_t index = 0; index < processes.size(); ++index) {
    json["processes"][processes[index].path] = finding.batch.stream[index];
  }
  add_counts(json, finding.counts);
  json["numerical_error"] = error_json(finding.error, study.solver.tolerance_db);
  return json;
}

void print_inputs(const Study& study, const Finding& finding) {
  std::vector<std::string> paths;
  std::vector<std::string> values;
  for (std::size_t index = 0; index < study.parameters.size(); ++index) {
    constexpr std::array<const char*, 3> kPlaces{" (its lowest)", "", " (its highest)"};
    const Parameter& parameter = study.parameters[index];
    paths.push_back(parameter.path);
    values.push_back(phrases::quantity(finding.result.drawn[index], parameter.unit, 4) +
                     kPlaces[finding.worst.at_end[index] + 1]);
  }
  const std::vector<Process> processes = random_processes(study);
  for (std::size_t index = 0; index < processes.size(); ++index) {
    paths.push_back(processes[index].path);
    values.push_back(fmt::format("as in realisation {}", finding.batch.stream[index]));
  }
  fmt::print("{}\n", paths.empty() ? "Nothing in the study is random." : "Its inputs:");
  const std::size_t width = phrases::widest(paths);
  for (std::size_t index = 0; index < paths.size(); ++index) {
    fmt::print("  {}  {}\n", phrases::padded(paths[index], width), values[index]);
  }
}

void print_text(const Study& study, const Goal& goal, const Finding& finding) {
  const Outcome& outcome = finding.worst.outcome;
  const double margin = finding.margin_db;
  fmt::print("{} found ({}):\n  {:.3f} dB{} ({}, {} end, {})\n",
             goal.against_limit ? "Smallest margin" : "Highest level", describe(goal, study),
             outcome.level_db,
             std::isnan(margin) ? ""
                                : fmt::format(", {:.2f} dB {} the limit", std::abs(margin),
                                              margin < 0 ? "over" : "under"),
             study.crosstalks[outcome.crosstalk].name, phrases::kEnds[outcome.end],
             phrases::frequency(outcome.frequency));
  print_inputs(study, finding);
  fmt::print("{}{}\n{}\n", describe(finding.counts),
             has_randomness(study) ? " A search gives no bound: a worse case may exist." : "",
             numerical_error(finding.error, study.solver.tolerance_db));
}

void worst(const Arguments& arguments) {
  const Study study = load_study(arguments);
  const Goal goal = chosen_goal(arguments, study, arguments.has("--margin"));
  const std::string path = arguments.text("--output");
  if (arguments.has("--output")) {
    check_output(arguments, path);
  }

  SearchSession session(arguments, study);
  const std::uint64_t budget = study.monte_carlo.realisations;
  Objective objective(study, goal, session.solver(), session.progress(budget));
  Finding finding{find_worst(objective, budget), objective.counts()};
  session.finish();
  const std::span inputs(&finding.worst.inputs, 1);
  const Outcome& outcome = finding.worst.outcome;
  finding.batch = to_batch(inputs);
  finding.result = session.solver().solve(finding.batch);
  finding.error = session.error_of(inputs);
  finding.margin_db =
      limit_db(study.crosstalks[outcome.crosstalk], outcome.frequency) - outcome.level_db;
  if (arguments.has("--output")) {
    store(arguments, session, finding);
  }

  if (arguments.has("--json")) {
    print_json(as_json(study, finding));
  } else {
    print_text(study, goal, finding);
  }
  print_note(arguments, arguments.has("--output")
                            ? fmt::format("Wrote {}: the case is its realisation 0.", path)
                            : "Add -o FILE.h5 to keep the case for replay and report.");
}

const Registration kWorst({
    .name = "worst",
    .summary = "Search the random inputs for the worst realisation",
    .details = "Parameters move within their ranges, and paths and twist are drawn anew. Every\n"
               "crosstalk, end and frequency counts, unless the options narrow that.",
    .example = "xtalk worst harness.toml --margin -o worst.h5\n"
               "xtalk replay worst.h5 --realisation 0 --geometry worst.csv",
    .options = search_options(with_goal_options(
        {output_option("FILE.h5", "Store the case, for replay and report"), force_option(),
         flag("--margin", "Seek the smallest margin to the limit, not the highest level"),
         value("--realisations", "N", "The most solves to spend (default: as many as a run)")})),
    .action = worst,
});

}  // namespace
}  // namespace xtalk::cli
