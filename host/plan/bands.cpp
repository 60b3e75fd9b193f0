#include "plan/bands.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "kernels/network/chain.hpp"
#include "study/queries.hpp"

namespace xtalk::planning {
namespace {

using kernels::Model;

// The ladder gets single couplings exactly, but a coupling that goes by way of a third circuit only
// if its steps follow the geometry too. That path is weaker by about (wavenumber / rate), and what
// is lost of it grows as the fourth power of the step, as does the error in the waves themselves.
double steps_per_metre(double wavenumber, const Variation& variation,
                       const Resolution& resolution) {
  const double step_phase = resolution.step_phase;
  const double rate = std::max(
      {variation.helix_rate, variation.crossover_rate, 0.1 * variation.keyframe_rate, wavenumber});
  const bool negligible =
      resolution.follow_waves || wavenumber / rate < 0.05 * std::pow(step_phase, 4);
  const double geometry = negligible ? 0 : 0.45 * rate * std::pow(wavenumber / rate, 0.25);
  return std::max(wavenumber, geometry) / step_phase;
}

// Where a ladder's steps follow the geometry, they are shorter than the waves need. `phase` is that
// of the slowest wave over the whole line.
void ease_band(double phase, double step_phase, const Model& model, kernels::Band& band) {
  const double in_step = phase / band.steps;
  band.corrected = 8 * in_step * in_step > std::pow(step_phase, 4);
  if (model.dielectric != Model::Dielectric::lossless && model.drift.nodes == 1) {
    const double longest = std::min(kLongestStride, band.steps / kernels::kStencil);
    band.loss_stride = static_cast<int>(std::max(std::min(step_phase / in_step, longest), 1.0));
    band.steps = kernels::groups_of(band.loss_stride, band.steps) * band.loss_stride;
  }
}

int steps_for(const Sized& segment, double frequency, const Resolution& resolution) {
  const Model::Method method = segment.arrays.model.method;
  if (method != Model::Method::mtl) {
    return method == Model::Method::lf ? 1 : segment.sections;
  }
  const double length = usual_most(segment.line, segment.line.line.length);
  const double phase = std::abs(segment.across(frequency));
  const double density = steps_per_metre(phase / length, segment.variation, resolution);
  // What a twist leaves uncancelled needs more steps on a short line than its waves do.
  const bool twists = segment.variation.helix_rate + segment.variation.crossover_rate > 0;
  const double fewest =
      resolution.follow_waves && twists ? 4 * std::pow(phase, 0.25) / resolution.step_phase : 0;
  return std::max(segment.variation.uniform() ? 1 : kernels::kStencil,
                  within_limit(segment.line, std::max(density * length, fewest), "steps",
                               "Shorten it, or lower the highest frequency."));
}

class Bands {
 public:
  Bands(const std::vector<Sized>& segments, const Resolution& resolution, PlanArrays& all)
      : segments_(segments), resolution_(resolution), all_(all) {}

  // Going down from the highest frequency, each vector of frequencies joins the band above it
  // unless shorter ladders would do, or a chain matrix.
  void lay() {
    const int width = all_.harness.dispersive ? 1 : kernels::kWidestLanes;
    double above = kInfinity;
    for (int end = static_cast<int>(all_.frequencies.size()); end > 0;
         end = segments_[0].arrays.bands.back().frequencies.begin) {
      const kernels::Range vector{std::max(end - width, 0), end};
      if (const kernels::Range wide = widest_interpolated(end);
          resolution_.interpolate && pays(wide)) {
        add(wide, true);
        above = kInfinity;
      } else if (!all_.harness.dispersive && (total_steps(end) > 0.85 * above ||
                                              is_cheaper_than_a_ladder(above - total_steps(end)))) {
        for (const Sized& segment : segments_) {
          segment.arrays.bands.back().frequencies.begin = vector.begin;
        }
      } else {
        above = add(vector, false);
      }
    }
  }

 private:
  // The skin effect has a branch point at 0 Hz. With this ratio, each node gains a factor of 3 on
  // it.
  static constexpr double kWidestRatio = 4;
  static constexpr double kWidestPhase = 60;  // radians, across a band

  [[nodiscard]] double total_steps(int end) const {
    double steps = 0;
    for (const Sized& segment : segments_) {
      steps += steps_for(segment, all_.frequencies[end - 1], resolution_);
    }
    return steps;
  }

  // Whether so many more steps for a vector of frequencies cost less than building ladders for it.
  [[nodiscard]] bool is_cheaper_than_a_ladder(double steps) const {
    double stations = 0;
    double size = 0;
    for (const Sized& segment : segments_) {
      stations += segment.variation.uniform() ? 1 : segment.sections;
      size = std::max(size, static_cast<double>(segment.arrays.coordinates.size()));
    }
    return resolution_.interpolate &&
           steps * kernels::kWidestLanes * (6 * size + 26) < 90 * stations;
  }

  [[nodiscard]] kernels::Range widest_interpolated(int end) const {
    const double top = all_.frequencies[end - 1];
    double lowest = top / kWidestRatio;
    for (const Sized& segment : segments_) {
      lowest = std::max(lowest, top * (1 - kWidestPhase / std::abs(segment.across(top))));
    }
    const int count = end - static_cast<int>(std::ranges::lower_bound(all_.frequencies, lowest) -
                                             all_.frequencies.begin());
    return {count < end && count > 8 ? end - count / 8 * 8 : end - count, end};
  }

  // Chebyshev's series for exp(j t x) has the terms (t / 2)^N / N!. None if the segment cannot be
  // interpolated: one matrix cannot hold waves that fade at very different rates.
  [[nodiscard]] int nodes_for(const Sized& segment, const kernels::Range& band) const {
    const Model& model = segment.arrays.model;
    const double top = all_.frequencies[band.end - 1];
    const std::complex<double> across = segment.across(top);
    if (!resolution_.interpolate || band.size() < 2 || all_.harness.dispersive ||
        model.partial_cables || model.peaks > 0 || !segment.arrays.transfer_points.empty() ||
        across.real() > kNepersBetweenRenormalisations) {
      return 0;
    }
    const double allowed = std::pow(resolution_.step_phase, 4) / 200;
    const double half_phase = std::abs(across) * (1 - all_.frequencies[band.begin] / top) / 2;
    for (int nodes = 8; nodes <= kernels::kMaxChainNodes; nodes += 8) {
      if (std::pow(3, -nodes) < allowed &&
          std::pow(half_phase / 2, nodes) / std::tgamma(nodes + 1) < allowed) {
        return nodes;
      }
    }
    return 0;
  }

  // Multiply-adds for each entry of a matrix, by ladders as short as each frequency allows, or by
  // the band's one ladder and its chain matrix.
  [[nodiscard]] double cost_by_ladders(const Sized& segment, const kernels::Range& band,
                                       int end) const {
    return band.size() * steps_for(segment, all_.frequencies[end - 1], resolution_) *
           (6.0 * segment.arrays.coordinates.size() + 26);
  }

  [[nodiscard]] double cost_by_chain(const Sized& segment, const kernels::Range& band) const {
    const int nodes = nodes_for(segment, band);
    const auto size = static_cast<double>(segment.arrays.coordinates.size());
    const double solving =
        nodes * steps_for(segment, all_.frequencies[band.end - 1], resolution_) * (12 * size + 20);
    return nodes == 0 ? kInfinity
                      : solving / (all_.harness.keeps_chains ? 50 : 1) +
                            band.size() * (16 * nodes + (segments_.size() > 1 ? 32 * size : 100));
  }

  [[nodiscard]] bool pays(const kernels::Range& band) const {
    double saved = 0;
    for (const Sized& segment : segments_) {
      saved += std::pow(segment.arrays.coordinates.size(), 2) *
               (0.9 * cost_by_ladders(segment, band, band.end - band.size() / 3) -
                std::min(cost_by_chain(segment, band), cost_by_ladders(segment, band, band.end)));
    }
    return saved > 0;
  }

  void add_nodes(int nodes, kernels::Band& band, SegmentArrays& arrays) const {
    const double from = all_.frequencies[band.frequencies.begin];
    const double to = all_.frequencies[band.frequencies.end - 1];
    band.nodes = {static_cast<int>(arrays.frequencies.size()),
                  static_cast<int>(arrays.frequencies.size()) + nodes};
    for (int node = 0; node < nodes; ++node) {
      arrays.frequencies.push_back(
          (to + from + (to - from) * std::cos(kernels::kPi * node / (nodes - 1))) / 2);
    }
    const int size = static_cast<int>(arrays.coordinates.size());
    band.renormalise_every = 1'000'000'000;
    band.chain_offset = all_.harness.keeps_chains ? arrays.model.chain_values : 0;
    arrays.model.chain_values =
        std::max(arrays.model.chain_values, band.chain_offset + kernels::chain_values(size, nodes));
    all_.harness.front_entries =
        std::max(all_.harness.front_entries, kernels::entries_for_chain(size));
  }

  // Returns the steps of all the segments.
  double add(const kernels::Range& frequencies, bool interpolated) {
    const double top = all_.frequencies[frequencies.end - 1];
    double total = 0;
    for (const Sized& segment : segments_) {
      const Model& model = segment.arrays.model;
      const int steps = steps_for(segment, top, resolution_);
      const std::complex<double> across = segment.across(top);
      const double every = kNepersBetweenRenormalisations * steps / std::max(across.real(), 1e-300);
      const bool mtl = model.method == Model::Method::mtl;
      kernels::Band band{frequencies, steps, static_cast<int>(std::clamp(every, 1.0, 1e9)), 1, mtl};
      if (mtl && !segment.variation.uniform()) {
        ease_band(std::abs(across), resolution_.step_phase, model, band);
      }
      if (interpolated && cost_by_chain(segment, frequencies) <
                              cost_by_ladders(segment, frequencies, frequencies.end)) {
        add_nodes(nodes_for(segment, frequencies), band, segment.arrays);
      }
      segment.arrays.bands.push_back(band);
      total += band.steps;
    }
    return total;
  }

  const std::vector<Sized>& segments_;
  const Resolution& resolution_;
  PlanArrays& all_;
};

}  // namespace

int within_limit(const Study& study, double count, const char* what, const char* remedy) {
  constexpr double kMost = 1e7;
  if (!(count <= kMost)) {
    throw StudyError(locate(study, "line.length"),
                     fmt::format("the line needs {:.3g} {}, and the limit is {:.0f}. {}", count,
                                 what, kMost, remedy));
  }
  return static_cast<int>(std::ceil(count));
}

void lay_bands(const std::vector<Sized>& segments, const Resolution& resolution, PlanArrays& all) {
  for (const Sized& segment : segments) {
    segment.arrays.frequencies = all.frequencies;
  }
  Bands(segments, resolution, all).lay();
}

}  // namespace xtalk::planning
