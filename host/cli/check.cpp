// xtalk check: validates a study, and tells what its run will take.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/amounts.hpp"
#include "base/stopwatch.hpp"
#include "cli/options.hpp"
#include "cli/print.hpp"
#include "engine/accuracy.hpp"
#include "engine/forecast.hpp"
#include "store/result_header.hpp"

namespace xtalk::cli {
namespace {

void print_text(const Study& study, const ResultHeader& header, const Forecast& forecast,
                double planning_seconds) {
  const auto row = [](const char* name, const auto& text) {
    fmt::print("  {:<14}{}\n", name, text);
  };
  fmt::print("{} is valid.\n", study.source.name);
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
  row("Time", fmt::format("about {}, at {} realisations a second",
                          duration_text(planning_seconds + forecast.solving_seconds),
                          rate_text(forecast.realisations_a_second)));
  row("Memory", "about " + bytes_text(forecast.memory_bytes));
  row("Disk", "about " + bytes_text(forecast.disk_bytes));
}

void check(const Arguments& arguments) {
  const DeviceChoice device = device_choice(arguments);
  const Study study = load_study(arguments);
  Stopwatch watch;
  const Plan plan = make_plan(study, device.threads);
  std::vector<std::string> warnings = model_warnings(plan);
  const auto solver = make_solver(plan, device, &warnings);
  const double planning_seconds = watch.lap();
  print_warnings(warnings);
  const Forecast forecast = forecast_run(study, *solver);
  const ResultHeader header = make_header(plan, solver->device());
  if (!arguments.has("--json")) {
    print_text(study, header, forecast, planning_seconds);
    return;
  }
  warnings.insert(warnings.begin(), study.warnings.begin(), study.warnings.end());
  print_json({{"conductors", study.conductors.size()},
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
              {"expected_seconds", planning_seconds + forecast.solving_seconds},
              {"memory_bytes", forecast.memory_bytes},
              {"disk_bytes", forecast.disk_bytes},
              {"warnings", warnings}});
}

const Registration kCheck({
    .name = "check",
    .summary = "Validate a study; print the plan and the expected time, memory and disk",
    .details = "The time comes from solving a few realisations. Nothing is written.",
    .example = "xtalk check harness.toml --realisations 100000",
    .options = {study_argument(), realisations_option(), seed_option(), method_option(),
                set_option(), device_option(), threads_option(), json_option(), quiet_option()},
    .action = check,
});

}  // namespace
}  // namespace xtalk::cli
