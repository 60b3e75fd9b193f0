// xtalk merge: joins the shards of a run.
#include "engine/merge.hpp"

#include "base/stopwatch.hpp"
#include "cli/conclusion.hpp"
#include "cli/interrupt.hpp"
#include "cli/options.hpp"

namespace xtalk::cli {
namespace {

void merge(const Arguments& arguments) {
  Stopwatch watch;
  const std::string path = arguments.text("--output");
  check_output(arguments, path);
  check_report(arguments, path);
  ProgressBar bar(arguments);
  const auto outcome = merge_shards(
      arguments.texts("SHARD"), path,
      arguments.has("--force") ? ResultFile::Existing::replace : ResultFile::Existing::refuse,
      terminal_hooks(bar));
  bar.clear();
  if (!outcome) {
    throw Interrupted("interrupted. Nothing was written.");
  }
  conclude(arguments, *outcome, watch.lap());
}

const Registration kMerge({
    .name = "merge",
    .summary = "Join the shards of a run into one result file",
    .example = "xtalk merge harness-*-of-8.h5 -o harness.h5",
    .options = {positionals("SHARD", "Every file of \"xtalk run --shard K/N\", in any order"),
                required(output_option("FILE.h5", "The result file")), force_option(),
                no_report_option(), json_option(), quiet_option()},
    .action = merge,
});

}  // namespace
}  // namespace xtalk::cli
