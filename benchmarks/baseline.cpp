// The baseline: the modal method's cascade alone, over 832 sections of bundle7 at every frequency.
// It is timed on a share of the sections, and compiled for the kernels' instruction set.
#include <benchmark/benchmark.h>

#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "backends/cpu/line_matrices.hpp"
#include "backends/reference/cascade.hpp"
#include "plan/realisation.hpp"
#include "workloads.hpp"

namespace xtalk::benchmarks {
namespace {

constexpr int kSections = 832;
constexpr int kTimedSections = 16;
constexpr double kKnownFrequency = 1e8;

// The losses are scaled from one frequency: their exact size does not change the work.
reference::Section section_at(const LineMatrices& matrices, double frequency, double length) {
  const auto size = static_cast<Eigen::Index>(matrices.conductors.size());
  const double omega = 2 * std::numbers::pi * frequency;
  const double ratio = frequency / kKnownFrequency;
  reference::Section section{length, Eigen::MatrixXcd(size, size), Eigen::MatrixXcd(size, size)};
  for (Eigen::Index entry = 0; entry < size * size; ++entry) {
    section.impedance(entry) = {matrices.resistance[entry] * std::sqrt(ratio),
                                omega * matrices.inductance[entry]};
    section.admittance(entry) = {matrices.conductance[entry] * ratio,
                                 omega * matrices.capacitance[entry]};
  }
  return section;
}

void baseline(benchmark::State& state) {
  const Plan& plan = plan_of("bundle7");
  const Realisation realisation(plan, {});
  const std::vector<double>& frequencies = plan.study().frequencies;
  std::vector<std::vector<reference::Section>> lines(frequencies.size());
  for (int index = 0; index < kTimedSections; ++index) {
    const double z = realisation.length() * (index + 0.5) / kTimedSections;
    const LineMatrices matrices = matrices_at(realisation, z, kKnownFrequency);
    for (std::size_t line = 0; line < lines.size(); ++line) {
      lines[line].push_back(
          section_at(matrices, frequencies[line], realisation.length() / kSections));
    }
  }
  for ([[maybe_unused]] auto iteration : state) {
    for (const auto& line : lines) {
      benchmark::DoNotOptimize(reference::chain_matrix(line));
    }
  }
  state.counters["items_per_second"] = {1.0 * kTimedSections / kSections,
                                        benchmark::Counter::kIsIterationInvariantRate};
}

BENCHMARK(baseline)->UseRealTime()->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace xtalk::benchmarks
