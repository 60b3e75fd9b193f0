#include "cli/terminal.hpp"

#include <fmt/core.h>

#include <cstdio>
#include <optional>

#include "cli/interrupt.hpp"
#include "cli/progress_bar.hpp"
#include "engine/cluster/roles.hpp"
#include "present/command.hpp"
#include "tasks/run.hpp"

namespace xtalk::cli {
namespace {

present::Front terminal(const Invocation& invocation, ProgressBar& bar) {
  const auto tell = [&bar](const std::string& line) {
    bar.clear();
    std::fflush(stdout);
    std::fprintf(stderr, "%s\n", line.c_str());
  };
  present::Front front;
  front.warn = [tell](const std::string& warning) { tell("warning: " + warning); };
  if (!invocation.quiet) {
    front.note = tell;
  }
  front.stage = [&bar](const std::string& stage) { bar.name_stage(stage); };
  front.progress = [&bar](std::uint64_t done, std::uint64_t total) { bar.update(done, total); };
  // Once the work asks whether to stop, a signal no longer ends the program at once.
  front.stop_requested = [] { return defer_interrupts().load(); };
  front.show = [&bar, as_json = invocation.json](const std::string& text, const Json& json) {
    bar.clear();
    const std::string shown = as_json ? json.dump(2) + "\n" : text;
    std::fwrite(shown.data(), 1, shown.size(), stdout);
  };
  return front;
}

// Under mpirun, rank 0 carries out the command, and the others solve batches for it.
void run_together(Ranks& ranks, tasks::Request& request, const present::Front& front) {
  request.local_rank = ranks.local_rank;
  request.given.try_emplace("threads", 1, std::to_string(ranks.threads));
  const RunOptions options = tasks::run_options(request);
  const std::string job =
      fmt::format("{} (shard {}/{})", options.path, options.shard.index, options.shard.count);
  if (ranks.rank != 0) {
    defer_interrupts();  // the leader gets the signal too, and ends the run in good order
    follow(ranks, job, options.device);
    return;
  }
  Leader leader(ranks, job);
  request.cluster = &leader;
  present::perform("run", request, front);
  front.note(fmt::format("{} ranks; those other than 0 solved {} realisations.", ranks.count,
                         leader.solved_by_followers()));
}

}  // namespace

void carry_out(Invocation invocation) {
  ProgressBar bar(!invocation.quiet);
  const present::Front front = terminal(invocation, bar);
  if (const auto ranks = invocation.command == "run" ? Ranks::join() : nullptr) {
    run_together(*ranks, invocation.request, front);
  } else {
    present::perform(invocation.command, invocation.request, front);
  }
}

}  // namespace xtalk::cli
