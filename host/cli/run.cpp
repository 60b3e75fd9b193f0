// xtalk run: solves a study into a result file and its report.
#include "engine/run.hpp"

#include <fmt/core.h>

#include <cstdio>
#include <filesystem>
#include <optional>

#include "base/stopwatch.hpp"
#include "cli/conclusion.hpp"
#include "cli/interrupt.hpp"
#include "cli/options.hpp"
#include "cli/print.hpp"
#include "engine/cluster/roles.hpp"

namespace xtalk::cli {
namespace {

namespace fs = std::filesystem;

Shard chosen_shard(const Arguments& arguments) {
  const std::string text = arguments.text("--shard", "1/1");
  Shard shard;
  int length = 0;
  if (std::sscanf(text.c_str(), "%9d/%9d%n", &shard.index, &shard.count, &length) != 2 ||
      text.size() != static_cast<std::size_t>(length) || shard.index < 1 ||
      shard.index > shard.count) {
    throw UsageError(
        fmt::format("--shard takes K/N with K from 1 to N, such as 2/8, not \"{}\".", text));
  }
  return shard;
}

std::string output_path(const Arguments& arguments, const Shard& shard) {
  const std::string stem = fs::path(arguments.text("STUDY")).stem();
  return arguments.text(
      "--output", shard.count == 1 ? stem + ".h5"
                                   : fmt::format("{}-{}-of-{}.h5", stem, shard.index, shard.count));
}

RunOptions::Existing chosen_existing(const Arguments& arguments, const std::string& path) {
  check_replaceable(arguments, path);
  if (arguments.has("--force") && arguments.has("--resume")) {
    throw UsageError("--force starts afresh and --resume goes on. Give one of them.");
  }
  if (arguments.has("--force")) {
    return RunOptions::Existing::replace;
  }
  if (arguments.has("--resume")) {
    return RunOptions::Existing::resume;
  }
  if (std::error_code ignored; fs::is_regular_file(path, ignored)) {
    throw UsageError(
        fmt::format("{} exists. Add --resume to go on with it, or --force to replace it.", path));
  }
  return RunOptions::Existing::refuse;
}

void run(const Arguments& arguments) {
  Stopwatch watch;
  RunOptions options{.shard = chosen_shard(arguments), .device = device_choice(arguments)};
  options.path = output_path(arguments, options.shard);

  const auto ranks = Ranks::join();
  std::optional<Leader> leader;
  if (ranks) {
    const std::string job =
        fmt::format("{} (shard {}/{})", options.path, options.shard.index, options.shard.count);
    options.device.local_rank = ranks->local_rank;
    options.device.threads = arguments.has("--threads") ? options.device.threads : ranks->threads;
    if (ranks->rank != 0) {
      defer_interrupts();  // the leader gets the signal too, and ends the run in good order
      follow(*ranks, job, options.device);
      return;
    }
    options.cluster = &leader.emplace(*ranks, job);
  }

  const Study study = load_study(arguments);
  options.existing = chosen_existing(arguments, options.path);
  check_report(arguments, options.path);
  ProgressBar bar(arguments);
  options.hooks = terminal_hooks(bar);
  const RunOutcome outcome = run_study(study, options);
  bar.clear();
  if (outcome.resumed > 0) {
    print_note(arguments,
               fmt::format("{} already held {} realisations.", options.path, outcome.resumed));
  }
  if (leader) {
    print_note(arguments, fmt::format("{} ranks; those other than 0 solved {} realisations.",
                                      ranks->count, leader->solved_by_followers()));
  }
  conclude(arguments, outcome, watch.lap());
}

const Registration kRun({
    .name = "run",
    .summary = "Solve a study; write the result file and its report",
    .details = "A run that is interrupted or killed keeps every finished batch, for --resume.\n"
               "Under mpirun, the ranks share one run and write one file.",
    .example = "xtalk run harness.toml -o harness.h5\n"
               "xtalk run harness.toml --realisations 500 --set \"line.length=2 m\" -o long.h5",
    .options = {study_argument(),
                output_option("FILE.h5", "The result file (default: the study's name, here)"),
                realisations_option(), seed_option(), method_option(), set_option(),
                device_option(), threads_option(),
                value("--shard", "K/N", "Solve only part K of N, for xtalk merge"),
                flag("--resume", "Go on with the result file, if there is one"), force_option(),
                no_report_option(), json_option(), quiet_option()},
    .action = run,
});

}  // namespace
}  // namespace xtalk::cli
