// What a resolution means to the kernels: orders, bands and the room that they need.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>
#include <stdexcept>

#include "kernels/geometry/stations.hpp"
#include "kernels/line/ladder.hpp"
#include "plan/arrays.hpp"
#include "plan/scales.hpp"
#include "study/queries.hpp"

namespace xtalk {
namespace planning {
namespace {

using kernels::Model;

constexpr int kLongestStride = 8;

int within_limit(const Study& study, double count, const char* what, const char* remedy) {
  constexpr double kMost = 1e7;
  if (!(count <= kMost)) {
    throw StudyError(locate(study, "line.length"),
                     fmt::format("the line needs {:.3g} {}, and the limit is {:.0f}. {}", count,
                                 what, kMost, remedy));
  }
  return static_cast<int>(std::ceil(count));
}

// Coats keep the metal apart, so that L converges sooner than C. Between wires whose coats touch,
// each harmonic gains the factor below; in C it gains about 0.27.
kernels::Expansion magnetic_expansion(int order, double thinnest_coat, bool lean) {
  const double gain =
      std::pow(thinnest_coat / (1 + std::sqrt(1 - thinnest_coat * thinnest_coat)), 2);
  const double share = std::log(0.27) / std::log(std::clamp(gain, 1e-3, 0.27));
  const int needed = static_cast<int>(std::ceil(share * order - (lean ? 2.0 / 3 : 0)));
  const int harmonics = std::min(order, std::max(2, needed));
  if (!lean) {
    return kernels::full_expansion(harmonics);
  }
  kernels::Expansion expansion = kernels::lean_expansion(harmonics);
  if (harmonics < order - 1) {  // well apart, the harmonics also disturb one another less
    expansion.wire_strong -= 2;
  }
  return expansion;
}

void set_field_model(const Study& study, const Materials& materials, const Resolution& resolution,
                     Model& model) {
  model.fields = study.matrices                                        ? Model::Fields::given
                 : study.solver.cross_section == CrossSection::layered ? Model::Fields::layered
                                                                       : Model::Fields::multipole;
  const int order = std::min(resolution.order, kernels::kMaxOrder);
  model.electric =
      resolution.lean ? kernels::lean_expansion(order) : kernels::full_expansion(order);
  model.magnetic = magnetic_expansion(order, materials.thinnest_coat, resolution.lean);
  model.pair_order = order == 0 ? 0 : std::clamp(4 * order + 4, 12, kernels::kMaxOrder);
  const bool lossy = model.dispersive || materials.loss_tangent > 0;
  model.dielectric = !lossy ? Model::Dielectric::lossless
                     : resolution.small_loss && order > 0 && !model.dispersive
                         ? Model::Dielectric::first_order
                         : Model::Dielectric::exact;
}

// The ladder gets single couplings exactly, but a coupling that goes by way of a third circuit only
// if its steps follow the geometry too. That path is weaker by about (wavenumber / rate), and what
// is lost of it grows as the fourth power of the step, as does the error in the waves themselves.
double steps_per_metre(double wavenumber, const Variation& variation, double step_phase) {
  const double rate = std::max(
      {variation.helix_rate, variation.crossover_rate, 0.1 * variation.keyframe_rate, wavenumber});
  const bool negligible = wavenumber / rate < 0.05 * std::pow(step_phase, 4);
  const double geometry = negligible ? 0 : 0.45 * rate * std::pow(wavenumber / rate, 0.25);
  return std::max(wavenumber, geometry) / step_phase;
}

// Where a ladder's steps follow the geometry, they are shorter than the waves need. `phase` is that
// of the slowest wave over the whole line.
void ease_band(double phase, double step_phase, const Model& model, kernels::Band& band) {
  const double in_step = phase / band.steps;
  band.corrected = 8 * in_step * in_step > std::pow(step_phase, 4);
  if (model.dielectric != Model::Dielectric::lossless) {
    const double longest = std::min(kLongestStride, band.steps / kernels::kStencil);
    band.loss_stride = static_cast<int>(std::max(std::min(step_phase / in_step, longest), 1.0));
    band.steps = kernels::groups_of(band.loss_stride, band.steps) * band.loss_stride;
  }
}

// Going down from the highest frequency, each vector of frequencies joins the band above it unless
// a shorter ladder would do.
std::vector<kernels::Band> lay_bands(const Study& study, const Materials& materials,
                                     const Variation& variation, const Resolution& resolution,
                                     const Model& model) {
  constexpr double kLossBetweenRenormalisations = 2;  // nepers
  const double length = usual_most(study, study.line.length);
  const int width = model.dispersive ? 1 : kernels::kWidestLanes;
  std::vector<kernels::Band> bands;
  for (int end = static_cast<int>(study.frequencies.size()); end > 0; end -= width) {
    const std::complex<double> across =
        propagation_constant(study, materials, study.frequencies[end - 1]) * length;
    int steps = model.method == Model::Method::lf ? 1 : resolution.sections;
    if (model.method == Model::Method::mtl) {
      const double density =
          steps_per_metre(std::abs(across) / length, variation, resolution.step_phase);
      steps = std::max(variation.uniform() ? 1 : kernels::kStencil,
                       within_limit(study, density * length, "steps",
                                    "Shorten it, or lower the highest frequency."));
    }
    const int begin = std::max(end - width, 0);
    if (!bands.empty() && !model.dispersive && steps > 0.85 * bands.back().steps) {
      bands.back().frequencies.begin = begin;
      continue;
    }
    const double every = kLossBetweenRenormalisations * steps / std::max(across.real(), 1e-300);
    bands.push_back({{begin, end},
                     steps,
                     static_cast<int>(std::clamp(every, 1.0, 1e9)),
                     1,
                     model.method == Model::Method::mtl});
    if (model.method == Model::Method::mtl && !variation.uniform()) {
      ease_band(std::abs(across), resolution.step_phase, model, bands.back());
    }
  }
  return bands;
}

void set_path_room(const Study& study, const Resolution& resolution, PlanArrays& arrays) {
  Model& model = arrays.model;
  const double length = utmost(study, study.line.length);
  const auto room = [&](const Quantity& correlation_length, double points) {
    return within_limit(study, 8 + points * length / very_least(study, correlation_length),
                        "points for its random paths", "Lengthen the correlation_length.");
  };
  if (!study.bundles.empty() && model.bundle.model == kernels::BundleSpec::Model::meander) {
    model.bundle.path_steps = std::max(resolution.path_steps, 1);
    model.bundle.keyframes = room(study.bundles[0].correlation_length, model.bundle.path_steps);
  }
  for (std::size_t index = 0; index < study.cables.size(); ++index) {
    const std::optional<Twist>& twist = study.cables[index].twist;
    if (twist && arrays.cables[index].process >= 0) {
      const int begin = model.twist_knots;
      model.twist_knots += room(twist->correlation_length, kernels::kKnotsPerCorrelationLength);
      arrays.cables[index].knots = {begin, model.twist_knots};
    }
  }
}

// Whether chance enters only through the terminations.
bool has_fixed_fields(const Study& study, const PlanArrays& arrays) {
  const auto is_load = [&](const Parameter& parameter) {
    const std::string path = parameter.path + ".";
    const std::size_t name_end = path.find('.', std::string("cable.").size());
    return path.starts_with("cable.") && (path.find(".near.", name_end) != std::string::npos ||
                                          path.find(".far.", name_end) != std::string::npos);
  };
  return arrays.model.processes == 0 && std::ranges::all_of(study.parameters, is_load);
}

}  // namespace

void add_resolution(const Study& study, const Resolution& resolution, PlanArrays& arrays) {
  Model& model = arrays.model;
  const Materials materials = materials_of(study);
  const Variation variation = variation_of(study, std::max(resolution.path_steps, 1));
  model.method = study.solver.method == Method::lf           ? Model::Method::lf
                 : study.solver.method == Method::lf_cascade ? Model::Method::lf_cascade
                                                             : Model::Method::mtl;
  set_field_model(study, materials, resolution, model);
  set_path_room(study, resolution, arrays);
  model.fixed_fields = has_fixed_fields(study, arrays);
  model.geometry_rate =
      2 * variation.helix_rate + variation.keyframe_rate +
      2 * std::abs(propagation_constant(study, materials, study.frequencies.back()));
  arrays.bands = lay_bands(study, materials, variation, resolution, model);
  const int steps = std::ranges::max(arrays.bands, {}, &kernels::Band::steps).steps;
  // With fewer stations than steps, the ladder would see the gaps between them.
  const bool needs_stations = model.method == Model::Method::mtl && !variation.uniform();
  model.sections = std::max(resolution.sections, needs_stations ? steps + steps / 4 : 0);

  model.spans = 1 + 2 * static_cast<int>(
                            std::ranges::count(arrays.cables, true, &kernels::CableSpec::partial));
  model.stations =
      variation.uniform()
          ? model.spans
          : within_limit(study,
                         model.sections + model.spans * (kernels::kLeastGradedStations + 1) +
                             2 * kernels::kGaussPoints * variation.most_crossovers,
                         "sections", "Shorten it, or lengthen the pitch.");
  const bool follows_stations = model.method == Model::Method::lf_cascade;
  model.ladder_nodes = steps + (follows_stations ? model.stations : 0) +
                       model.spans * (kernels::kStencil + kLongestStride + 2);
  model.ladder_records = variation.uniform() ? model.spans
                         : follows_stations  ? model.stations
                                             : model.ladder_nodes;
}

}  // namespace planning

std::string to_string(const Resolution& resolution) {
  return fmt::format(
      "sections={} order={} step_phase={} single={:d} small_loss={:d} path_steps={} lean={:d}",
      resolution.sections, resolution.order, resolution.step_phase, resolution.single,
      resolution.small_loss, resolution.path_steps, resolution.lean);
}

Resolution parse_resolution(const std::string& text) {
  std::string spaced = text;
  std::ranges::replace(spaced, '=', ' ');
  std::istringstream words(spaced);
  std::map<std::string, double> values{{"lean", 0}};  // which version 0.1.0 does not write
  std::string key;
  for (double value = 0; words >> key >> value;) {
    values[key] = value;
  }
  const auto get = [&](const std::string& name, double least, double most) {
    const auto found = values.find(name);
    if (!words.eof() || found == values.end() || found->second < least || found->second > most) {
      throw std::runtime_error("the plan \"" + text + "\" has no valid " + name + ".");
    }
    return found->second;
  };
  return {static_cast<int>(get("sections", 1, 1e8)),
          static_cast<int>(get("order", 0, kernels::kMaxOrder)),
          get("step_phase", 1e-9, 10),
          get("single", 0, 1) == 1,
          get("small_loss", 0, 1) == 1,
          static_cast<int>(get("path_steps", 0, 1e6)),
          get("lean", 0, 1) == 1};
}

}  // namespace xtalk
