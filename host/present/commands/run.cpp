// The commands run, merge and check.
#include <fmt/core.h>

#include "base/amounts.hpp"
#include "base/spelling.hpp"
#include "base/stopwatch.hpp"
#include "present/commands/options.hpp"
#include "present/report/report.hpp"
#include "present/summary.hpp"
#include "tasks/outputs.hpp"
#include "tasks/run.hpp"

namespace xtalk::present {
namespace {

Option no_report_option() { return flag("no_report", "Do not write FILE.html"); }

// Writes the report and shows the summary. Throws after that if no realisation could be solved or
// the report failed.
void conclude(const Request& request, const Front& front, const tasks::RunAnswer& answer) {
  const ResultFile& file = answer.file;
  Stopwatch watch;
  std::string report;
  std::string failure;
  if (answer.statistics.solved == 0) {
    failure = fmt::format(
        "no realisation could be solved. {} shows the first.",
        spelling::command("replay", file.path(),
                          {{"realisation", std::to_string(file.header().realisations.first)}}));
  } else if (!request.has("no_report")) {
    try {
      write_report({&file, 1}, {&answer.statistics, 1}, tasks::report_file_for(file.path()));
      report = tasks::report_file_for(file.path());
    } catch (const std::exception& error) {
      failure = fmt::format("{} {} is whole; {} writes its report.", error.what(), file.path(),
                            spelling::command("report"));
    }
  }
  const double reporting = watch.lap();
  const RunSeconds& seconds = answer.seconds;
  Json json = summary_json(file, answer.statistics);
  json["file"] = file.path();
  json["report"] = report.empty() ? Json() : Json(report);
  json["resumed"] = answer.resumed;
  json["seconds"] = {{"planning", seconds.planning},
                     {"error_check", seconds.error_check},
                     {"solving", seconds.solving},
                     {"writing", seconds.writing},
                     {"statistics", seconds.statistics},
                     {"report", reporting},
                     {"total", answer.total_seconds + reporting}};

  front.show(fmt::format("{}Wrote {}{} in {}.\n", summary_text(file, answer.statistics),
                         file.path(), report.empty() ? "" : " and " + report,
                         duration_text(answer.total_seconds + reporting)),
             json);
  if (!failure.empty()) {
    throw std::runtime_error(failure);
  }
}

void answer_run(const Request& request, const Front& front) {
  // A result in memory has gone to the front, which needs no more.
  if (const tasks::RunAnswer answer = tasks::run(request, front); !answer.file.path().empty()) {
    conclude(request, front, answer);
  }
}

void answer_merge(const Request& request, const Front& front) {
  conclude(request, front, tasks::merge(request, front));
}

std::string text_of(const tasks::CheckAnswer& answer) {
  const auto& [study, header, forecast, seconds, warnings] = answer;
  std::string text;
  const auto row = [&text](const char* name, const auto& value) {
    text += fmt::format("  {:<14}{}\n", name, value);
  };
  text += fmt::format("{} is valid.\n", study.source.name);
  row("Conductors", study.conductors.size());
  row("Crosstalks", study.crosstalks.size());
  row("Frequencies", study.frequencies.size());
  row("Realisations", fmt::format("{}{}", study.monte_carlo.stop_at ? "at most " : "",
                                  header.planned_realisations));
  row("Random", fmt::format("parameters: {}, paths and twists: {}", header.parameters.size(),
                            header.processes.size()));
  row("Method", fmt::format("{}, to {:g} dB", header.method, header.tolerance_db));
  row("Plan", header.plan);
  row("Device", header.device);
  row("Time", fmt::format("about {}, at {} realisations a second", duration_text(seconds),
                          rate_text(forecast.realisations_a_second)));
  row("Memory", "about " + bytes_text(forecast.memory_bytes));
  row("Disk", "about " + bytes_text(forecast.disk_bytes));
  return text;
}

void answer_check(const Request& request, const Front& front) {
  const tasks::CheckAnswer answer = tasks::check(request, front);
  const auto& [study, header, forecast, seconds, warnings] = answer;
  front.show(text_of(answer), {{"conductors", study.conductors.size()},
                               {"crosstalks", header.crosstalks},
                               {"frequencies", study.frequencies.size()},
                               {"realisations", header.planned_realisations},
                               {"parameters", header.parameters},
                               {"processes", header.processes},
                               {"method", header.method},
                               {"tolerance_db", header.tolerance_db},
                               {"plan", header.plan},
                               {"device", header.device},
                               {"realisations_per_second", forecast.realisations_a_second},
                               {"expected_seconds", seconds},
                               {"memory_bytes", forecast.memory_bytes},
                               {"disk_bytes", forecast.disk_bytes},
                               {"warnings", warnings}});
}

}  // namespace

Command run_command() {
  return {
      .name = "run",
      .summary = "Solve a study; write the result file and its report",
      .details =
          "A run that is interrupted or killed keeps every finished batch, for --resume.\n"
          "Under mpirun, the ranks share one run and write one file.",
      .example =
          "xtalk run harness.toml -o harness.h5\n"
          "xtalk run harness.toml --realisations 500 --set \"line.length=2 m\" -o long.h5",
      .options = {study_argument(),
                  output_option("FILE.h5", "The result file (default: the study's name, here)"),
                  realisations_option(), seed_option(), method_option(), set_option(),
                  device_option(), value("shard", "K/N", "Solve only part K of N, for xtalk merge"),
                  flag("resume", "Go on with the result file, if there is one"), force_option(),
                  no_report_option()},
      .action = answer_run,
  };
}

Command merge_command() {
  return {
      .name = "merge",
      .summary = "Join the shards of a run into one result file",
      .example = "xtalk merge harness-*-of-8.h5 -o harness.h5",
      .options = {positionals("shards", "SHARD",
                              "Every file of \"xtalk run --shard K/N\", in any order"),
                  required(output_option("FILE.h5", "The result file")), force_option(),
                  no_report_option()},
      .action = answer_merge,
  };
}

Command check_command() {
  return {
      .name = "check",
      .summary = "Validate a study; print the plan and the expected time, memory and disk",
      .details = "The time comes from solving a few realisations. Nothing is written.",
      .example = "xtalk check harness.toml --realisations 100000",
      .options = {study_argument(), realisations_option(), seed_option(), method_option(),
                  set_option(), device_option()},
      .action = answer_check,
  };
}

}  // namespace xtalk::present
