#include "tasks/search/sensitivity.hpp"

#include "engine/paced_solver.hpp"
#include "statistics/designs.hpp"
#include "statistics/sample.hpp"
#include "statistics/sampling.hpp"
#include "study/queries.hpp"

namespace xtalk {
namespace {

// The statistics of the stored rows take every kReplicates-th row as one replicate.
static_assert(SobolSums::kGroups % kReplicates == 0);

// A solved batch, with its levels in dB.
struct Levels {
  BatchResult result;
  std::vector<double> all;
  std::size_t columns = 0;

  [[nodiscard]] bool solved(std::size_t row) const { return result.failed[row] == 0; }
  std::span<const double> operator[](std::size_t row) const {
    return std::span(all).subspan(row * columns, columns);
  }
};

// The inputs A and B of some rows. B's processes are those of realisations beyond the run.
std::array<Batch, 2> design_rows(const Study& study, Range rows) {
  const std::size_t parameters = study.parameters.size();
  const std::size_t processes = random_processes(study).size();
  const MonteCarlo& settings = study.monte_carlo;
  const std::vector<double> points = sobol_points(
      {settings.seed, settings.realisations, 2 * parameters, SobolSums::kGroups}, rows);
  std::array<Batch, 2> batches;
  for (std::size_t side = 0; side < 2; ++side) {
    Batch& batch = batches[side];
    batch.first = side * settings.realisations + rows.first;
    batch.count = static_cast<int>(rows.count);
    for (std::size_t row = 0; row < rows.count; ++row) {
      const auto point = std::span(points).subspan((2 * row + side) * parameters, parameters);
      batch.unit.insert(batch.unit.end(), point.begin(), point.end());
      batch.stream.insert(batch.stream.end(), processes, batch.first + row);
    }
  }
  return batches;
}

template <typename Value>
void copy_column(const std::vector<Value>& from, std::vector<Value>& to, std::size_t column,
                 std::size_t rows) {
  for (std::size_t index = column; index < from.size(); index += from.size() / rows) {
    to[index] = from[index];
  }
}

Batch mixed_batch(Batch a, const Batch& b, std::size_t factor) {
  if (const std::size_t parameters = a.unit.size() / a.count; factor < parameters) {
    copy_column(b.unit, a.unit, factor, a.count);
  } else {
    copy_column(b.stream, a.stream, factor - parameters, a.count);
  }
  return a;
}

}  // namespace

std::vector<std::string> sensitivity_factors(const Study& study) {
  std::vector<std::string> factors;
  std::ranges::transform(study.parameters, std::back_inserter(factors), &Parameter::path);
  std::ranges::transform(random_processes(study), std::back_inserter(factors), &Process::path);
  return factors;
}

std::uint64_t sensitivity_solves(const Study& study) {
  return study.monte_carlo.realisations * (sensitivity_factors(study).size() + 2);
}

Sensitivity analyse_sensitivity(const Study& study, Solver& solver, const RowSink& sink,
                                const SolveProgress& progress) {
  const std::size_t factors = sensitivity_factors(study).size();
  const std::size_t columns = study.crosstalks.size() * 2 * study.frequencies.size();
  PacedSolver paced(study, solver);
  Sensitivity sensitivity;
  std::uint64_t solves = 0;
  const auto solve = [&](const Batch& batch) {
    Levels levels{.result = paced.solve_batch(batch), .columns = columns};
    levels.all.resize(levels.result.response.size());
    std::ranges::transform(levels.result.response, levels.all.begin(),
                           [](auto response) { return to_db(magnitude_of(response)); });
    sensitivity.failed += batch.count - std::ranges::count(levels.result.failed, 0);
    sensitivity.redrawn += batch.count - std::ranges::count(levels.result.redraws, 0U);
    progress(solves += batch.count);
    return levels;
  };

  SobolSums sums(factors, columns, study.frequencies.size());
  for (Range rows; rows.end() < study.monte_carlo.realisations;) {
    rows = {rows.end(), std::min(paced.wanted(), study.monte_carlo.realisations - rows.end())};
    const auto [inputs_a, inputs_b] = design_rows(study, rows);
    const Levels a = solve(inputs_a);
    sink(inputs_a, a.result);
    const Levels b = solve(inputs_b);
    for (std::size_t row = 0; row < rows.count; ++row) {
      if (a.solved(row) && b.solved(row)) {
        sums.add_pair(rows.first + row, a[row], b[row]);
      }
      if (a.solved(row) && sensitivity.examples.size() < kExamples) {
        sensitivity.examples.push_back(row_of(inputs_a, row));
      }
    }
    for (std::size_t factor = 0; factor < factors; ++factor) {
      const Levels mixed = solve(mixed_batch(inputs_a, inputs_b, factor));
      for (std::size_t row = 0; row < rows.count; ++row) {
        if (a.solved(row) && b.solved(row) && mixed.solved(row)) {
          sums.add_mixed(rows.first + row, factor, a[row], b[row], mixed[row]);
        }
      }
    }
  }
  if (sensitivity.examples.empty()) {
    throw NothingSolved();
  }
  sensitivity.indices = sums.indices(study.monte_carlo.confidence, study.monte_carlo.seed);
  return sensitivity;
}

}  // namespace xtalk
