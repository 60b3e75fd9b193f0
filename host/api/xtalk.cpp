#include "xtalk/xtalk.hpp"

#include "engine/run.hpp"
#include "present/summary.hpp"
#include "study/reader.hpp"

namespace xtalk {
inline namespace v1 {
namespace {

EndLevels end_levels(const ResultHeader& header, const Statistics& statistics,
                     std::size_t crosstalk, std::size_t end) {
  EndLevels levels;
  levels.quantile_db.resize(statistics.quantiles.size());
  for (std::size_t frequency = 0; frequency < header.frequencies.size(); ++frequency) {
    const std::size_t column = header.column(crosstalk, end, frequency);
    levels.max_db.push_back(statistics.max_db[column]);
    for (std::size_t index = 0; index < statistics.quantiles.size(); ++index) {
      levels.quantile_db[index].push_back(statistics.quantiles[index].level[column].value);
    }
  }
  return levels;
}

v1::Results run_job(const v1::Job& job) {
  if (job.result_file.empty() || job.threads < 0) {
    throw UsageError("a job needs a result_file, and a number of threads that is not negative.");
  }
  const Study study = read_study(job.study, job.overrides);
  v1::Results results{.warnings = study.warnings};
  RunOptions options{.path = job.result_file};
  options.existing = job.replace ? RunOptions::Existing::replace : RunOptions::Existing::refuse;
  options.device.threads = job.threads;
  options.hooks.warn = [&](const std::string& warning) { results.warnings.push_back(warning); };

  const RunOutcome outcome = run_study(study, options);
  if (!outcome.statistics || outcome.statistics->solved == 0) {
    throw std::runtime_error("no realisation could be solved.");
  }
  const Statistics& statistics = *outcome.statistics;
  const ResultHeader& header = outcome.file.header();
  results.frequencies = header.frequencies;
  results.probabilities = header.probabilities;
  for (std::size_t index = 0; index < header.crosstalks.size(); ++index) {
    results.crosstalks.push_back({header.crosstalks[index],
                                  end_levels(header, statistics, index, 0),
                                  end_levels(header, statistics, index, 1),
                                  statistics.crosstalks[index].limit_exceeded.value});
  }
  results.solved = statistics.solved;
  results.failed = outcome.file.counts().failed;
  results.summary = summary_text(outcome.file, statistics);
  return results;
}

}  // namespace

Results run(const Job& job) {
  try {
    return run_job(job);
  } catch (const UsageError& error) {
    throw InputError(error.what());
  }
}

std::string version() { return XTALK_VERSION; }

}  // namespace v1
}  // namespace xtalk
