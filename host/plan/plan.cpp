#include "plan/plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/field/unknowns.hpp"
#include "plan/arrays.hpp"
#include "plan/realisation.hpp"
#include "plan/scales.hpp"

namespace xtalk {
namespace {

template <class T>
kernels::Table<T> table(const std::vector<T>& values) {
  return {values.data(), static_cast<int>(values.size())};
}

// The largest distance across the cables, or from one of them to the plane or across the tube.
double width_of(const Study& study, const Realisation& realisation) {
  if (study.line.reference == Line::Reference::tube) {
    return 2 * realisation.value(study.line.tube_radius);
  }
  const auto positions = realisation.positions(0);
  double width = 2 * realisation.bundle_radius();
  for (const auto& first : positions) {
    width = std::max(width, study.line.reference == Line::Reference::plane ? first.imag() : 0);
    for (const auto& second : positions) {
      width = std::max(width, std::abs(first - second));
    }
  }
  return width;
}

}  // namespace

PlanArrays::PlanArrays(const Study& study, const Resolution& resolution) {
  planning::add_line(study, *this);
  planning::add_cables(study, *this);
  planning::add_coordinates(study, *this);
  planning::add_circuits(study, *this);
  planning::add_resolution(study, resolution, *this);
  model.parameters = table(parameters);
  model.choices = table(choices);
  model.cables = table(cables);
  model.shields = table(shields);
  model.bodies = table(bodies);
  model.coordinates = table(coordinates);
  model.terms = table(terms);
  model.loss_terms = table(loss_terms);
  model.impedance_steps = table(impedance_steps);
  model.terminals = table(terminals);
  model.sources = table(sources);
  model.crosstalks = table(crosstalks);
  model.frequencies = table(frequencies);
  model.bands = table(bands);
  model.given_inductance = table(given_inductance);
  model.given_capacitance = table(given_capacitance);
  model.given_resistance = table(given_resistance);
  model.given_conductance = table(given_conductance);
}

Plan::Plan(Study study, const Resolution& resolution)
    : study_(std::make_shared<const Study>(std::move(study))),
      resolution_(resolution),
      arrays_(std::make_shared<const PlanArrays>(*study_, resolution)) {
  resolution_.sections = arrays_->model.sections;
}

double cost_of(const Plan& plan) {
  const kernels::Model& model = plan.arrays().model;
  const double ports = model.coordinates.size + 2;
  const double unknowns = kernels::count_unknowns(model, model.electric).all() + 20;
  const double passes = model.dispersive ? model.bands.size : 1;
  double cost = 5e5 + passes * std::max(model.stations, 8) * std::pow(unknowns, 3);
  for (const kernels::Band& band : plan.arrays().bands) {
    const int lanes = std::max(band.frequencies.end - band.frequencies.begin, 8);
    const double return_path = model.lossy_return ? 200 * model.stations * ports * ports : 0;
    cost += lanes * (12 * std::pow(ports, 3) * (band.steps + 4) + return_path);
  }
  return cost;
}

std::string describe(const Plan& plan) {
  const Study& study = plan.study();
  const Resolution& resolution = plan.resolution();
  if (study.solver.method == Method::modal) {
    return "sections and multipole order from the tolerance, every frequency, double precision";
  }
  const bool uniform = planning::variation_of(study, 1).uniform();
  std::string text = uniform && study.solver.method != Method::lf_cascade
                         ? "uniform"
                         : fmt::format("{} sections", plan.arrays().model.sections);
  if (resolution.order > 0) {
    text += fmt::format(", multipole order {}", resolution.order);
  }
  if (study.solver.method == Method::mtl) {
    const int steps = plan.arrays().bands.front().steps;
    text += fmt::format(", {} step{} at the top frequency", steps, steps == 1 ? "" : "s");
  }
  return text + (resolution.single ? ", single precision" : ", double precision");
}

std::vector<std::string> model_warnings(const Plan& plan) {
  const Study& study = plan.study();
  const Realisation nominal(plan, nominal_batch(study));
  if (study.matrices || !nominal.possible()) {
    return {};
  }
  const double width = width_of(study, nominal);
  const double highest =
      kernels::kLightSpeed / std::sqrt(nominal.value(study.line.permittivity)) / (10 * width);
  if (study.frequencies.back() <= highest) {
    return {};
  }
  return {
      fmt::format("above {:.4g} MHz the cross-section ({:.3g} mm) is more than a tenth of a "
                  "wavelength, and transmission-line theory loses accuracy.",
                  highest / 1e6, width * 1e3)};
}

}  // namespace xtalk
