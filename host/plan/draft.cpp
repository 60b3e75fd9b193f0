// The first guess at a resolution.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "kernels/bounds/workspace.hpp"
#include "kernels/geometry/bundle.hpp"
#include "kernels/geometry/stations.hpp"
#include "plan/arrays.hpp"
#include "plan/drawn_sample.hpp"
#include "plan/faults.hpp"
#include "plan/realisation.hpp"
#include "plan/scales.hpp"
#include "study/queries.hpp"

namespace xtalk {
namespace {

using kernels::kPi;

// The lag at which the cables' positions fall to a correlation of 1/e. It depends on how freely
// they move, so it is measured on a long meander of the nominal bundle.
int measure_path_steps(const Plan& plan) {
  constexpr int kLongestLag = 400;
  const kernels::Model& model = plan.arrays().model;
  DrawnSample drawn(model);
  drawn.draw(nominal_batch(plan.study()), 0);
  kernels::Packing packing = kernels::gather_bundle(model, drawn.sample());
  kernels::RandomStream random(0, 0, 0);
  for (int attempt = 0; !kernels::pack(packing, random); ++attempt) {
    packing.radius *= attempt < 5 ? 1 : 1.01;
  }
  const int cables = model.cables.size;
  const int count = std::clamp(100'000 / packing.loose, 3 * kLongestLag, 20'000);
  std::vector<kernels::Phasor> keyframes(static_cast<std::size_t>(count) * cables);
  kernels::meander(packing, random, count, cables, keyframes.data());
  const auto covariance = [&](int lag) {
    const std::size_t shift = static_cast<std::size_t>(lag) * cables;
    double sum = 0;
    for (std::size_t index = shift; index < keyframes.size(); ++index) {
      sum += (keyframes[index] * conj(keyframes[index - shift])).re;
    }
    return sum / (count - lag);
  };
  const double threshold = covariance(0) / std::exp(1.0);
  int lag = 1;
  while (lag < kLongestLag && covariance(lag) > threshold) {
    ++lag;
  }
  return lag;
}

int draft_sections(const Study& study, const planning::Materials& materials, int path_steps) {
  if (study.solver.sections) {
    return *study.solver.sections;
  }
  const planning::Variation variation = planning::variation_of(study, path_steps);
  const double wavenumber =
      std::abs(planning::propagation_constant(study, materials, study.frequencies.back()));
  const double turns = (variation.helix_rate + variation.crossover_rate) / (2 * kPi);
  const double waves = wavenumber / (2 * kPi);
  const bool midpoints = study.solver.method == Method::lf_cascade;
  if (variation.uniform() && !midpoints) {
    return 1;
  }
  // Cables that meander come close, which brings out high harmonics of their twist.
  const double per_metre = midpoints ? std::max({20 * waves, 32 * turns, variation.keyframe_rate})
                                     : (variation.keyframe_rate > 0 ? 13 : 8) * turns +
                                           0.15 * variation.keyframe_rate + 4 * waves;
  const double sections = per_metre * planning::usual_most(study, study.line.length);
  return static_cast<int>(
      std::clamp(std::ceil(sections), midpoints ? 1.0 : kernels::kLeastGradedStations, 1e9));
}

void require_room(const Plan& plan) {
  constexpr double kMostBytes = 16e9;
  const double bytes = static_cast<double>(kernels::working_bytes<double>(plan.arrays().model));
  if (bytes > kMostBytes) {
    throw StudyError(locate(plan.study(), "line.length"),
                     fmt::format("one realisation would need {:.0f} GB of memory, and the limit is "
                                 "{:.0f} GB. Shorten the line, or leave out distant cables.",
                                 bytes / 1e9, kMostBytes / 1e9));
  }
}

}  // namespace

Plan draft_plan(const Study& study) {
  const planning::Materials materials = planning::materials_of(study);
  const double tolerance = study.solver.tolerance_db;
  const bool multipole = !study.matrices && study.solver.cross_section == CrossSection::multipole;
  Resolution resolution;
  resolution.order = !multipole ? 0 : !study.bundles.empty() ? 3 : 2;
  resolution.step_phase = std::min(0.5 * std::pow(tolerance, 0.25), 0.6);
  resolution.single = study.solver.precision != Precision::double_;
  resolution.small_loss = multipole && materials.loss_tangent > 0 && materials.small_loss;
  resolution.lean = multipole && materials.dense_coats &&
                    planning::utmost(study, study.line.medium_conductivity) == 0;
  resolution.sections = draft_sections(study, materials, 1);
  Plan plan(study, resolution);
  require_room(plan);
  planning::require_possible(plan);
  if (plan.arrays().model.bundle.model == kernels::BundleSpec::Model::meander) {
    resolution.path_steps = measure_path_steps(plan);
    resolution.sections = draft_sections(study, materials, resolution.path_steps);
    plan = Plan(study, resolution);
    require_room(plan);
    planning::require_possible(plan);
  }
  return plan;
}

}  // namespace xtalk
