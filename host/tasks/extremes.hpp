// The tasks worst and tail: the worst realisation, and the probability of a rare level.
#pragma once

#include <optional>

#include "engine/zero_response.hpp"
#include "tasks/request.hpp"
#include "tasks/search/tail.hpp"
#include "tasks/search/worst.hpp"

namespace xtalk::tasks {

struct SearchAnswer {
  Study study;
  Goal goal;
  SolveCounts counts;
  MeasuredError error;
  Zero zero = Zero::no;  // unless every value that counts was zero
};

struct WorstAnswer : SearchAnswer {
  WorstCase worst;
  Batch batch;
  BatchResult result;
  double margin_db = kUnknown;  // the limit less the level
};

struct TailAnswer : SearchAnswer {
  std::optional<double> level_db;  // the limit, if absent
  TailEstimate estimate;           // it has no probability if the model has no path
};

// "V" or "A", for a goal of peaks that is not against their limits.
std::string peak_unit(const SearchAnswer& answer);

WorstAnswer worst(const Request& request, const Hooks& hooks);
TailAnswer tail(const Request& request, const Hooks& hooks);

}  // namespace xtalk::tasks
