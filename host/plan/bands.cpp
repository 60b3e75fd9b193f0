#include "plan/bands.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "kernels/network/chain.hpp"
#include "plan/ladder_steps.hpp"
#include "study/queries.hpp"

namespace xtalk::planning {
namespace {

using kernels::Model;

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
      if (const kernels::Range wide = best_interpolated(end);
          resolution_.interpolate && pays(wide)) {
        add(wide, true);
        above = kInfinity;
      } else if (!all_.harness.dispersive &&
                 (total_steps(end) > 0.85 * above ||
                  is_cheaper_than_a_ladder(above - total_steps(end), end))) {
        for (const Sized& segment : segments_) {
          segment.arrays.bands.back().frequencies.begin = vector.begin;
        }
      } else {
        above = add(vector, false);
      }
    }
  }

 private:
  static constexpr double kUsualRatio = 4;    // of a chain's highest frequency to its lowest
  static constexpr double kWidestPhase = 60;  // radians, across a band

  [[nodiscard]] double total_steps(int end) const {
    double steps = 0;
    for (const Sized& segment : segments_) {
      steps += steps_for(segment, all_.frequencies[end - 1], resolution_);
    }
    return steps;
  }

  // Whether so many more steps for the frequencies below `end` cost less than building ladders.
  [[nodiscard]] bool is_cheaper_than_a_ladder(double steps, int end) const {
    double stations = 0;
    double size = 0;
    for (const Sized& segment : segments_) {
      stations += segment.variation.uniform() ? 1 : segment.sections;
      size = std::max(size, static_cast<double>(segment.arrays.coordinates.size()));
    }
    const int served = resolution_.revision == 0 ? kernels::kWidestLanes : std::min(end, 80);
    return resolution_.interpolate && steps * served * (6 * size + 26) < 90 * stations;
  }

  [[nodiscard]] kernels::Range widest_interpolated(int end, double ratio) const {
    const double top = all_.frequencies[end - 1];
    double lowest = top / ratio;
    for (const Sized& segment : segments_) {
      lowest = std::max(lowest, top * (1 - kWidestPhase / std::abs(segment.across(top))));
    }
    const int count = end - static_cast<int>(std::ranges::lower_bound(all_.frequencies, lowest) -
                                             all_.frequencies.begin());
    return {count < end && count > 8 ? end - count / 8 * 8 : end - count, end};
  }

  // The usual band, unless one chain over a wider one is quicker than the bands that it replaces.
  // Behind a shield the coupling can fall too steeply for that.
  [[nodiscard]] kernels::Range best_interpolated(int end) const {
    kernels::Range best = widest_interpolated(end, kUsualRatio);
    if (resolution_.revision == 0 || !resolution_.interpolate ||
        std::ranges::any_of(segments_,
                            [](const Sized& each) { return !each.arrays.shields.empty(); })) {
      return best;
    }
    double cost = least_cost(best);
    int begin = best.begin;
    for (const double ratio : {16, 64}) {
      const kernels::Range wide = widest_interpolated(end, ratio);
      cost += wide.begin < begin ? least_cost({wide.begin, begin}) : 0;
      begin = wide.begin;
      if (least_cost(wide) < 0.95 * cost && has_chains(wide)) {
        best = wide;
        cost = least_cost(wide);
      }
    }
    return best;
  }

  // Chebyshev's series for exp(j t x) has the terms (t / 2)^N / N!, and somewhat less where N is
  // near t. The skin effect has a root at 0 Hz, which the usual band gains a factor of 3 on with
  // each node. A wider one must be as exact at its foot, where couplings are smaller.
  [[nodiscard]] bool is_enough(int nodes, double half_phase, double ratio) const {
    const double allowed = std::pow(resolution_.step_phase, 4) / 200;
    const double waves = std::pow(half_phase / 2, nodes) / std::tgamma(nodes + 1);
    if (resolution_.revision == 0) {
      return std::pow(3, -nodes) < allowed && waves < allowed;
    }
    const double wider = std::max(ratio / kUsualRatio, 1.0);
    const double root = std::sqrt(kUsualRatio * wider);
    return std::pow((root - 1) / (root + 1), nodes) * std::pow(nodes / 8.0, -1.5) *
                   std::sqrt(wider) <
               allowed &&
           waves * std::exp(-half_phase * half_phase / (4 * (nodes + 1))) * wider < allowed;
  }

  // None if the segment cannot be interpolated: one matrix cannot hold waves that fade at very
  // different rates. A band of few points may be its own nodes.
  [[nodiscard]] int nodes_for(const Sized& segment, const kernels::Range& band) const {
    const Model& model = segment.arrays.model;
    const double top = all_.frequencies[band.end - 1];
    const double foot = all_.frequencies[band.begin];
    const std::complex<double> across = segment.across(top);
    if (!resolution_.interpolate || band.size() < 2 || all_.harness.dispersive ||
        model.partial_cables || model.peaks > 0 || !segment.arrays.transfer_points.empty() ||
        across.real() > kNepersBetweenRenormalisations) {
      return 0;
    }
    for (int nodes = 8; nodes <= kernels::kMaxChainNodes; nodes += 8) {
      if (resolution_.revision > 0 && nodes >= band.size()) {
        return band.size();
      }
      if (is_enough(nodes, std::abs(across) * (1 - foot / top) / 2, top / foot)) {
        return nodes;
      }
    }
    return 0;
  }

  [[nodiscard]] bool has_chains(const kernels::Range& band) const {
    return std::ranges::all_of(segments_, [&](const Sized& segment) {
      return cost_by_chain(segment, band) <
             cost_by_ladders(segment, band, band.end - band.size() / 3);
    });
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
    const double solving = kernels::groups_of(8, nodes) * 8 *
                           steps_for(segment, all_.frequencies[band.end - 1], resolution_) *
                           (12 * size + 20);
    const bool shared = resolution_.revision > 0 && !all_.harness.fixed_fields;
    const int uses = !all_.harness.keeps_chains ? 1 : shared ? all_.harness.pinouts : 50;
    return nodes == 0 ? kInfinity
                      : solving / uses +
                            band.size() * (16 * nodes + (segments_.size() > 1 ? 32 * size : 100));
  }

  // The sum over the segments of cost(segment) for each entry of its matrices.
  template <class Cost>
  [[nodiscard]] double in_all(const Cost& cost) const {
    double sum = 0;
    for (const Sized& segment : segments_) {
      sum += std::pow(segment.arrays.coordinates.size(), 2) * cost(segment);
    }
    return sum;
  }

  [[nodiscard]] double least_cost(const kernels::Range& band) const {
    return in_all([&](const Sized& segment) {
      return std::min(cost_by_chain(segment, band),
                      cost_by_ladders(segment, band, band.end - band.size() / 3));
    });
  }

  [[nodiscard]] bool pays(const kernels::Range& band) const {
    return in_all([&](const Sized& segment) {
             return 0.9 * cost_by_ladders(segment, band, band.end - band.size() / 3) -
                    std::min(cost_by_chain(segment, band),
                             cost_by_ladders(segment, band, band.end));
           }) > 0;
  }

  void add_nodes(int nodes, kernels::Band& band, SegmentArrays& arrays) const {
    const double from = all_.frequencies[band.frequencies.begin];
    const double to = all_.frequencies[band.frequencies.end - 1];
    band.nodes = {static_cast<int>(arrays.frequencies.size()),
                  static_cast<int>(arrays.frequencies.size()) + nodes};
    for (int node = 0; node < nodes; ++node) {
      arrays.frequencies.push_back(
          resolution_.revision > 0 && nodes == band.frequencies.size()
              ? all_.frequencies[band.frequencies.end - 1 - node]
              : (to + from + (to - from) * std::cos(kernels::kPi * node / (nodes - 1))) / 2);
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
      kernels::Band band = ladder_for(segment, frequencies, top, resolution_);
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
