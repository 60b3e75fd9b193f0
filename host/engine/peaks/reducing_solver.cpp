#include "engine/peaks/reducing_solver.hpp"

#include <algorithm>
#include <utility>

#include "base/parallel.hpp"
#include "engine/accuracy.hpp"
#include "engine/peaks/reduction.hpp"
#include "solver/collect.hpp"
#include "study/queries.hpp"

namespace xtalk {
namespace {

Batch part_of(const Batch& batch, Range rows) {
  const auto slice = [&](const auto& table) {
    const std::size_t width = table.size() / batch.count;
    const auto part = std::span(table).subspan(rows.first * width, rows.count * width);
    return std::vector(part.begin(), part.end());
  };
  return {batch.first + rows.first, static_cast<int>(rows.count), slice(batch.unit),
          slice(batch.stream)};
}

template <class Values>
auto row_in(Values& values, std::size_t row, std::size_t rows) {
  return std::span(values).subspan(row * (values.size() / rows), values.size() / rows);
}

class ReducingSolver final : public Solver {
 public:
  ReducingSolver(Plan plan, DeviceChoice device, std::vector<std::string>* warnings,
                 int most_doublings)
      : plan_(std::move(plan)),
        device_(std::move(device)),
        most_doublings_(most_doublings),
        valid_to_(has_waveform(plan_.study()) ? line_theory_limit(plan_).frequency : kInfinity),
        first_(level({}, warnings)),
        estimate_(response_size(first_.reduction.inner())),
        envelope_(estimate_) {}

  BatchResult solve(const Batch& batch) override {
    const Study& study = plan_.study();
    const auto rows = static_cast<std::size_t>(batch.count);
    BatchResult result = empty_result(study, batch);
    result.peaks.resize(study.find_peaks || has_waveform(study) ? rows * 2 * study.crosstalks.size()
                                                                : 0);
    // Refinements only grow, so each is finished before the next is looked at.
    std::vector<Refinement> wanted(rows);
    for (int density = 0; density <= most_doublings_; ++density) {
      for (int reach = 0; reach <= most_doublings_; ++reach) {
        solve_wanting({density, reach}, batch, wanted, result);
      }
    }
    first_.reduction.pick_sweep<float>(estimate_, result.estimate);
    first_.reduction.pick_sweep<float>(envelope_, result.envelope);
    last_wanted_ = wanted.empty() ? Refinement{} : wanted.front();
    return result;
  }

  std::vector<Trace> traces(const Batch& batch, std::size_t crosstalk) {
    if (solve(batch).failed.front() != 0) {
      return {};
    }
    const Level& finest = level(last_wanted_);
    return finest.reduction.traces(finest.solver->solve(batch).response, crosstalk);
  }

  [[nodiscard]] std::string device() const override { return first_.solver->device(); }
  [[nodiscard]] int parallel_realisations() const override {
    return first_.solver->parallel_realisations();
  }
  [[nodiscard]] std::size_t working_bytes() const override {
    return first_.solver->working_bytes() + kBlockBytes;
  }

 private:
  static constexpr std::size_t kBlockBytes = 32 << 20;  // of inner responses at a time

  struct Level {
    Level(const Study& study, Refinement refinement, double valid_to)
        : reduction(study, refinement, valid_to) {}
    Reduction reduction;
    std::unique_ptr<Solver> solver;
  };

  Level& level(Refinement refinement, std::vector<std::string>* warnings = nullptr) {
    Level& found =
        levels_.try_emplace(refinement, plan_.study(), refinement, valid_to_).first->second;
    if (!found.solver) {
      found.solver =
          make_solver(Plan(found.reduction.inner(), plan_.resolution()), device_, warnings);
    }
    return found;
  }

  // A batch holds consecutive realisations, so rows that lie close are solved with those between.
  void solve_wanting(Refinement refinement, const Batch& batch, std::vector<Refinement>& wanted,
                     BatchResult& result) {
    const auto width = static_cast<std::size_t>(parallel_realisations());
    for (std::size_t first = 0; first < wanted.size();) {
      if (wanted[first] != refinement) {
        ++first;
        continue;
      }
      const std::size_t bytes =
          response_size(level(refinement).reduction.inner()) * sizeof(std::complex<float>);
      const std::size_t most =
          std::max(kBlockBytes / bytes, std::min(width, 8 * kBlockBytes / bytes));
      std::size_t last = first;
      for (std::size_t row = first; row < std::min({wanted.size(), first + most, last + width + 1});
           ++row) {
        last = wanted[row] == refinement ? row : last;
      }
      solve_rows(refinement, batch, {first, last + 1 - first}, wanted, result);
      first = last + 1;
    }
  }

  void solve_rows(Refinement refinement, const Batch& batch, Range rows,
                  std::vector<Refinement>& wanted, BatchResult& result) {
    const Level& own = level(refinement);
    const BatchResult inner = own.solver->solve(part_of(batch, rows));
    const bool is_first = &own == &first_;
    if (is_first) {
      // Each term keeps its largest bound so far, so that a sum does not depend on the batches.
      raise_to(estimate_, inner.estimate);
      raise_to(envelope_, inner.envelope);
    }
    const std::size_t all = wanted.size();
    for_each_index(static_cast<int>(rows.count), {thread_count(device_.threads)}, [&](int index) {
      const std::size_t row = rows.first + index;
      const auto response = row_in(inner.response, index, rows.count);
      if (wanted[row] != refinement) {
        return;
      }
      if (is_first) {
        own.reduction.pick_sweep(response, row_in(result.response, row, all));
        std::ranges::copy(row_in(inner.drawn, index, rows.count),
                          row_in(result.drawn, row, all).begin());
        result.redraws[row] = inner.redraws[index];
      }
      if (!settle(result, static_cast<int>(row), inner.failed[index] == 0)) {
        std::ranges::fill(row_in(result.peaks, row, all), CurvePeaks{});
      } else if (!result.peaks.empty()) {
        const Wants wants = own.reduction.find_peaks(response, row_in(result.peaks, row, all));
        wanted[row] = {std::min(refinement.density + (wants.density ? 1 : 0), most_doublings_),
                       std::min(refinement.reach + (wants.reach ? 1 : 0), most_doublings_)};
      }
    });
  }

  Plan plan_;
  DeviceChoice device_;
  int most_doublings_;
  double valid_to_;  // only a waveform reaches beyond the sweep
  std::map<Refinement, Level> levels_;
  Level& first_;
  std::vector<float> estimate_;  // of the inner study
  std::vector<float> envelope_;
  Refinement last_wanted_;  // by the first realisation of the last batch
};

}  // namespace

Plan plan_study(const Study& study, int threads) {
  return is_plain(study) ? make_plan(study, threads)
                         : Plan(study, make_plan(inner_study(study).study, threads).resolution());
}

MeasuredError measure_study_error(const Plan& plan, const Batch& batch,
                                  std::span<const std::complex<float>> response,
                                  const DeviceChoice& device) {
  if (is_plain(plan.study())) {
    return measure_error(plan, batch, response, device.threads);
  }
  const Plan inner(inner_study(plan.study()).study, plan.resolution());
  const Batch few = part_of(
      batch, {0, static_cast<std::uint64_t>(std::min(batch.count, realisations_to_check(inner)))});
  return measure_error(inner, few, make_solver(inner, device)->solve(few).response, device.threads);
}

std::unique_ptr<Solver> make_reducing_solver(const Plan& plan, const DeviceChoice& device,
                                             std::vector<std::string>* warnings,
                                             int most_doublings) {
  return std::make_unique<ReducingSolver>(plan, device, warnings, most_doublings);
}

std::vector<Trace> solve_traces(const Plan& plan, const Batch& batch, std::size_t crosstalk,
                                const DeviceChoice& device) {
  return ReducingSolver(plan, device, nullptr, kMostDoublings).traces(batch, crosstalk);
}

}  // namespace xtalk
