#include "backends/reference/response.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "backends/reference/network.hpp"

namespace xtalk::reference {
namespace {

constexpr std::array kOrders{2, 4, 6, 8, 11, 15, 20, 27, 36, 48};
constexpr int kMostHalvings = 7;
constexpr double kOrderGain = 2;
constexpr double kHalvingGain = 4;  // 16 where the cables' paths are smooth
constexpr int kTrialFrequencies = 12;
constexpr double kRoundingLevel = 1e-11;  // a value that should be zero is far below this

double relative_tolerance(const Study& study) {
  return std::pow(10, study.solver.tolerance_db / 20) - 1;
}

Complex reading(const Probe& probe, const Circuit& circuit, bool current, int drive) {
  const Matrix& values = current ? probe.current : probe.voltage;
  const Complex first = values(circuit.first, drive);
  switch (circuit.mode) {
    case Circuit::Mode::single:
    case Circuit::Mode::part:
      return first;
    case Circuit::Mode::differential:
      return (first - values(circuit.second, drive)) * (current ? 0.5 : 1);
    case Circuit::Mode::common:
      break;
  }
  return (first + values(circuit.second, drive)) * (current ? 1 : 0.5);
}

double peak(const std::vector<Probe>& probes, const Circuit& circuit, bool current, int drive) {
  double largest = 0;
  for (const Probe& probe : probes) {
    largest = std::max(largest, std::abs(reading(probe, circuit, current, drive)));
  }
  return largest;
}

using Trial = std::vector<std::vector<Complex>>;  // [trial frequency][value]

Trial try_out(const LineModel& model, const Response& response, const std::vector<Step>& steps,
              const Workers& workers) {
  const std::vector<double>& frequencies = model.study().frequencies;
  const std::size_t count = std::min<std::size_t>(kTrialFrequencies, frequencies.size());
  Trial trial(count);
  for_each_index(static_cast<int>(count), workers, [&](int index) {
    const std::size_t pick = index * (frequencies.size() - 1) / std::max<std::size_t>(count - 1, 1);
    trial[index] = response(steps, frequencies[pick]);
  });
  return trial;
}

// The largest relative change. A null counts against a hundredth of its neighbours.
double change(const Trial& coarse, const Trial& fine) {
  const std::size_t last = fine.size() - 1;
  double largest = 0;
  for (std::size_t index = 0; index <= last; ++index) {
    const std::vector<Complex>& values = fine[index];
    const std::vector<Complex>& below = fine[index == 0 ? 0 : index - 1];
    const std::vector<Complex>& above = fine[std::min(index + 1, last)];
    for (std::size_t value = 0; value < values.size(); ++value) {
      const double scale = std::max({std::abs(values[value]), std::abs(below[value]) / 100,
                                     std::abs(above[value]) / 100, kRoundingLevel});
      largest = std::max(largest, std::abs(coarse[index][value] - values[value]) / scale);
    }
  }
  return largest;
}

// The change to the next level measures a level's error, and each level is taken to divide the
// error by `gain`. Half of the tolerance is left for the other refinement and the untried
// frequencies.
int settled_level(Trial trial, int last_level, double tolerance, double gain,
                  const std::function<Trial(int)>& try_level) {
  for (int level = 0; level < last_level; ++level) {
    Trial finer = try_level(level + 1);
    const double error = change(trial, finer);
    if (error / gain <= tolerance / 2) {
      return error <= tolerance / 4 ? level : level + 1;
    }
    trial = std::move(finer);
  }
  return last_level;
}

}  // namespace

std::vector<Complex> crosstalk_values(const LineModel& model, const std::vector<Step>& steps,
                                      double frequency) {
  const Study& study = model.study();
  Excitation excitation;
  std::optional<double> probe_phase;
  for (const Crosstalk& crosstalk : study.crosstalks) {
    excitation.drives.push_back({crosstalk.culprit});
    if (crosstalk.relative_to == Crosstalk::RelativeTo::peak) {
      // Probes this far apart miss a crest by phase^2 / 8 at most: an eighth of the tolerance.
      probe_phase = std::sqrt(relative_tolerance(study));
    }
  }
  const std::vector<Probe> probes = solve_network(model, steps, excitation, frequency, probe_phase);
  std::vector<Complex> values;
  for (int drive = 0; drive < std::ssize(study.crosstalks); ++drive) {
    const Crosstalk& crosstalk = study.crosstalks[drive];
    if (crosstalk.relative_to == Crosstalk::RelativeTo::peak) {
      values.insert(values.end(), 2,
                    peak(probes, crosstalk.victim, crosstalk.current, drive) /
                        peak(probes, crosstalk.culprit, crosstalk.current, drive));
      continue;
    }
    const Complex divisor =
        crosstalk.relative_to == Crosstalk::RelativeTo::source
            ? 1.0
            : reading(probes.front(), crosstalk.divisor, crosstalk.current, drive);
    for (const Probe* end : {&probes.front(), &probes.back()}) {
      values.push_back(reading(*end, crosstalk.victim, crosstalk.current, drive) / divisor);
    }
  }
  for (const Complex& value : values) {
    if (!std::isfinite(std::abs(value))) {
      throw Unsolvable("a crosstalk is not finite");
    }
  }
  return values;
}

// Each of the two is refined with the other at its coarsest, which costs far less than both at
// once.
std::vector<Step> converged_steps(const LineModel& model, const Response& response,
                                  const Workers& workers) {
  const Study& study = model.study();
  const auto steps_at = [&](int order_level, int halvings) {
    return make_steps(model, kOrders[order_level], halvings, workers);
  };
  std::vector<Step> steps = steps_at(0, 0);
  const bool has_order = !study.matrices && study.solver.cross_section == CrossSection::multipole;
  const bool can_halve = std::any_of(steps.begin(), steps.end(),
                                     [](const Step& step) { return step.cuts.size() > 1; });
  if (!has_order && !can_halve) {
    return steps;
  }
  const Trial coarsest = try_out(model, response, steps, workers);
  const double tolerance = relative_tolerance(study);
  const int order_level = settled_level(
      coarsest, has_order ? kOrders.size() - 1 : 0, tolerance, kOrderGain,
      [&](int level) { return try_out(model, response, steps_at(level, 0), workers); });
  const int halvings = settled_level(
      coarsest, can_halve ? kMostHalvings : 0, tolerance, kHalvingGain,
      [&](int level) { return try_out(model, response, steps_at(0, level), workers); });
  return steps_at(order_level, halvings);
}

}  // namespace xtalk::reference
