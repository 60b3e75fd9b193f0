#include "engine/forecast.hpp"

#include <algorithm>

#include "engine/paced_solver.hpp"
#include "store/result_file.hpp"

namespace xtalk {

Forecast forecast_run(const Study& study, Solver& solver) {
  constexpr double kTrialSeconds = 0.1;
  constexpr std::uint64_t kProgramBytes = 25'000'000;
  constexpr std::uint64_t kStatisticsBytes = 50'000'000;
  const std::uint64_t total = study.monte_carlo.realisations;
  PacedSolver paced(study, solver, 2 * kTrialSeconds);
  std::uint64_t count = 0;
  while (count < std::min(paced.wanted(), total) && paced.last_seconds() < kTrialSeconds) {
    count = std::min(paced.wanted(), total);
    paced.solve({0, count});
  }
  Forecast forecast;
  forecast.realisations_a_second = static_cast<double>(count) / paced.last_seconds();
  forecast.solving_seconds = static_cast<double>(total) / forecast.realisations_a_second;
  forecast.disk_bytes = ResultFile::bytes_needed(make_header(study));
  // One batch is written while the next is solved.
  const std::uint64_t batches = std::min(total, 2 * paced.largest()) * paced.bytes_a_realisation();
  forecast.memory_bytes = kProgramBytes + solver.working_bytes() +
                          std::max(batches, std::min(forecast.disk_bytes, kStatisticsBytes));
  return forecast;
}

}  // namespace xtalk
