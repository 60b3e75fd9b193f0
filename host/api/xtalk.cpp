#include "xtalk/xtalk.hpp"

#include <filesystem>
#include <mutex>

#include "base/spelling.hpp"
#include "present/command.hpp"
#include "present/summary.hpp"
#include "tasks/run.hpp"

namespace xtalk {
inline namespace v1 {
namespace {

// As in Call::options.
std::string option_text(const std::string& name, const std::string& value) {
  return "the option " + name + (value.empty() ? "" : " = " + value);
}

std::string command_text(const std::string& name, const std::string& subject,
                         const spelling::Options& options) {
  std::string text = "the command " + name + (subject.empty() ? "" : " on " + subject);
  for (const auto& [key, value] : options) {
    text += " with " + option_text(key, value);
  }
  return text;
}

constexpr spelling::Style kStyle{[](const std::string& name) { return option_text(name, ""); },
                                 option_text, command_text};

template <class Work, class Input>
auto as_library(Work work, const Input& input) {
  static std::once_flag once;
  std::call_once(once, spelling::use, std::cref(kStyle));
  try {
    return work(input);
  } catch (const UsageError& error) {
    throw InputError(error.what());
  }
}

Answer perform(const Call& call) {
  tasks::Request request;
  for (const auto& [name, value] : call.options) {
    request.given[name].push_back(value);
  }
  if (!call.study_text.empty()) {
    request.study_text = call.study_text;
    request.wire_lists = call.wire_lists;
    request.given.try_emplace("study", 1, "study.toml");
  }
  Answer answer;
  bool stopped = false;
  present::Front front;
  front.warn = [&](const std::string& warning) { answer.warnings.push_back(warning); };
  front.progress = [&](std::uint64_t done, std::uint64_t total) {
    stopped = stopped || (call.progress && !call.progress(done, total));
  };
  front.stop_requested = [&] { return stopped; };
  front.show = [&](const std::string& text, const Json& json) {
    answer.text = text;
    answer.json = json.dump(2);
  };
  present::perform(call.command, request, front);
  return answer;
}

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
  if (std::error_code ignored;
      !job.replace && std::filesystem::is_regular_file(job.result_file, ignored)) {
    throw UsageError(job.result_file + " exists. Set the job's replace to replace it.");
  }
  tasks::Request request{{{"study", {job.study}},
                          {"output", {job.result_file}},
                          {"set", job.overrides},
                          {"no_report", {}}}};
  if (job.replace) {
    request.given["force"] = {};
  }
  if (job.threads > 0) {
    request.given["threads"] = {std::to_string(job.threads)};
  }
  v1::Results results;
  tasks::Hooks hooks;
  hooks.warn = [&](const std::string& warning) { results.warnings.push_back(warning); };

  const tasks::RunAnswer outcome = tasks::run(request, hooks);
  if (outcome.statistics.solved == 0) {
    throw std::runtime_error("no realisation could be solved.");
  }
  const Statistics& statistics = outcome.statistics;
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

Results run(const Job& job) { return as_library(run_job, job); }

Answer call(const Call& call) { return as_library(perform, call); }

std::string version() { return XTALK_VERSION; }

}  // namespace v1
}  // namespace xtalk
