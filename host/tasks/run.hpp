// The tasks run, merge and check: a whole study into a result file, or what that would take.
#pragma once

#include <string>
#include <vector>

#include "engine/forecast.hpp"
#include "tasks/request.hpp"

namespace xtalk::tasks {

struct RunAnswer {
  ResultFile file;
  Statistics statistics;
  std::uint64_t resumed = 0;  // rows that an earlier run had done
  RunSeconds seconds;
  double total_seconds = 0;
};

struct CheckAnswer {
  Study study;
  ResultHeader header;
  Forecast forecast;
  double expected_seconds = 0;        // to plan and to solve
  std::vector<std::string> warnings;  // all that the hooks were given
};

// The file, shard and device of a run, which are known before its study is read.
RunOptions run_options(const Request& request);

RunAnswer run(const Request& request, const Hooks& hooks);
RunAnswer merge(const Request& request, const Hooks& hooks);
CheckAnswer check(const Request& request, const Hooks& hooks);

}  // namespace xtalk::tasks
