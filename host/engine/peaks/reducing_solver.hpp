// Solves a study with power sums, waveforms or find_peaks on any device, through its inner study.
// The plan of such a study holds the resolution of the inner one.
#pragma once

#include "engine/devices.hpp"
#include "engine/peaks/synthesis.hpp"
#include "solver/measured_error.hpp"

namespace xtalk {

// make_plan, for any study.
Plan plan_study(const Study& study, int threads = 0);

// measure_error, for any study: over every term and frequency that is solved.
MeasuredError measure_study_error(const Plan& plan, const Batch& batch,
                                  std::span<const std::complex<float>> response,
                                  const DeviceChoice& device);

// A realisation whose peaks are in doubt is solved again at more points, up to `most_doublings`.
inline constexpr int kMostDoublings = 3;
std::unique_ptr<Solver> make_reducing_solver(const Plan& plan, const DeviceChoice& device,
                                             std::vector<std::string>* warnings = nullptr,
                                             int most_doublings = kMostDoublings);

// The response to a crosstalk's waveform in a batch of one, for each culprit. None if it fails.
std::vector<Trace> solve_traces(const Plan& plan, const Batch& batch, std::size_t crosstalk,
                                const DeviceChoice& device);

}  // namespace xtalk
