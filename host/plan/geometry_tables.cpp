// The line, the bundle and the cables, as the kernels read them.
#include <algorithm>
#include <cmath>

#include "plan/arrays.hpp"
#include "study/queries.hpp"

namespace xtalk::planning {
namespace {

using kernels::CableSpec;

kernels::DielectricSpec dielectric_spec(const Dielectric& dielectric, PlanArrays& arrays) {
  return {value_of(dielectric.permittivity, Floor::one, arrays),
          value_of(dielectric.loss_tangent, Floor::zero, arrays)};
}

kernels::ShieldSpec shield_spec(const Shield& shield, PlanArrays& arrays) {
  const auto positive = [&](const Quantity& quantity) {
    return value_of(quantity, Floor::above_zero, arrays);
  };
  return {static_cast<kernels::ShieldWall::Kind>(shield.kind),
          positive(shield.radius),
          value_of(shield.resistance, Floor::zero, arrays),
          value_of(shield.inductance, Floor::none, arrays),
          positive(shield.thickness),
          positive(shield.conductivity),
          positive(shield.carriers),
          positive(shield.ends),
          positive(shield.strand_diameter),
          positive(shield.weave_angle),
          value_of(shield.jacket.thickness, Floor::zero, arrays),
          dielectric_spec(shield.jacket.material, arrays),
          shield.filling.has_value(),
          dielectric_spec(shield.filling.value_or(Dielectric{}), arrays)};
}

CableSpec cable_spec(const Study& study, const Cable& cable, PlanArrays& arrays) {
  const auto value = [&](const Quantity& quantity, Floor floor) {
    return value_of(quantity, floor, arrays);
  };
  const auto position = cable.position.value_or(std::array<Quantity, 2>{});
  const auto extent = cable.extent.value_or(std::array<Quantity, 2>{});
  const Twist twist = cable.twist.value_or(Twist{});
  CableSpec spec{};
  spec.pair = cable.kind == Cable::Kind::pair;
  spec.loose = !cable.position && !study.matrices;
  spec.size = cable.size == Cable::Size::gauge  ? CableSpec::Size::gauge
              : cable.size == Cable::Size::area ? CableSpec::Size::area
                                                : CableSpec::Size::radius;
  spec.by_resistance = cable.resistance.has_value();
  spec.metal_share = cable.metal_share;
  spec.touching = !cable.spacing;
  spec.partial = cable.extent.has_value();
  spec.x = value(position[0], Floor::none);
  spec.y = value(position[1], Floor::none);
  spec.radius =
      value(cable.radius, cable.size == Cable::Size::gauge ? Floor::none : Floor::above_zero);
  spec.conductivity = value(cable.resistance.value_or(cable.conductivity), Floor::above_zero);
  spec.thickness = value(cable.insulation.thickness, Floor::zero);
  spec.spacing = value(cable.spacing.value_or(Quantity{}), Floor::above_zero);
  spec.angle = value(cable.angle, Floor::none);
  spec.from = value(extent[0], Floor::zero);
  spec.to = value(extent[1], Floor::above_zero);
  spec.insulation = dielectric_spec(cable.insulation.material, arrays);
  spec.twist = !cable.twist                         ? CableSpec::Twist::none
               : twist.shape == Twist::Shape::helix ? CableSpec::Twist::helix
                                                    : CableSpec::Twist::crossover;
  spec.pitch = value(twist.pitch, Floor::none);
  spec.variation = value(twist.variation, Floor::zero);
  spec.correlation_length = value(twist.correlation_length, Floor::above_zero);
  spec.crossover_length = value(twist.crossover_length, Floor::zero);
  spec.process = -1;
  return spec;
}

std::vector<kernels::Value> lower_triangle(const std::vector<Quantity>& square,
                                           PlanArrays& arrays) {
  const auto size = static_cast<std::size_t>(std::lround(std::sqrt(square.size())));
  std::vector<kernels::Value> values;
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = 0; column <= row; ++column) {
      values.push_back(
          value_of(square[row * size + column], row == column ? Floor::zero : Floor::none, arrays));
    }
  }
  return values;
}

void add_bundle(const Study& study, const Bundle& bundle, PlanArrays& arrays) {
  using Model = kernels::BundleSpec::Model;
  arrays.model.bundle = {bundle.model == Bundle::Model::meander ? Model::meander : Model::shuffle,
                         bundle.fill.has_value(),
                         value_of(bundle.centre[0], Floor::none, arrays),
                         value_of(bundle.centre[1], Floor::none, arrays),
                         value_of(bundle.fill.value_or(bundle.diameter.value_or(Quantity{})),
                                  Floor::above_zero, arrays),
                         value_of(bundle.correlation_length, Floor::above_zero, arrays),
                         0,
                         0,
                         stream_key(study.monte_carlo.seed, "bundle")};
}

}  // namespace

void add_line(const Study& study, PlanArrays& arrays) {
  for (const Parameter& parameter : study.parameters) {
    arrays.parameters.push_back(parameter_spec(parameter, study.monte_carlo.seed, arrays.choices));
  }
  const Line& line = study.line;
  kernels::Model& model = arrays.model;
  model.line = {static_cast<kernels::LineSpec::Reference>(line.reference),
                value_of(line.length, Floor::above_zero, arrays),
                value_of(line.tube_radius, Floor::above_zero, arrays),
                value_of(line.reference_conductivity, Floor::above_zero, arrays),
                value_of(line.permittivity, Floor::one, arrays),
                value_of(line.medium_conductivity, Floor::zero, arrays)};
  model.lossless = study.solver.lossless;
  const auto differs = [&](const Quantity& quantity, double from) {
    return !model.lossless && !study.matrices && (is_random(quantity) || quantity.constant != from);
  };
  model.dispersive = differs(line.medium_conductivity, 0);
  model.lossy_return =
      line.reference != Line::Reference::wire && differs(line.reference_conductivity, kInfinity);
  arrays.frequencies = study.frequencies;
  if (study.matrices) {
    arrays.given_inductance = lower_triangle(study.matrices->inductance, arrays);
    arrays.given_capacitance = lower_triangle(study.matrices->capacitance, arrays);
    if (!model.lossless) {
      arrays.given_resistance = lower_triangle(study.matrices->resistance, arrays);
      arrays.given_conductance = lower_triangle(study.matrices->conductance, arrays);
    }
  }
}

void add_cables(const Study& study, PlanArrays& arrays) {
  for (const Cable& cable : study.cables) {
    const int index = static_cast<int>(arrays.cables.size());
    CableSpec spec = cable_spec(study, cable, arrays);
    if (spec.partial && study.matrices) {
      throw StudyError(locate(study, "cable." + cable.name + ".extent"),
                       "[matrices] describe the whole line, so no cable can have an extent. "
                       "Remove it, or give the geometry.");
    }
    spec.shields.begin = static_cast<int>(arrays.shields.size());
    for (const Shield& shield : cable.shields) {
      arrays.shields.push_back(shield_spec(shield, arrays));
    }
    spec.shields.end = static_cast<int>(arrays.shields.size());
    spec.bodies.begin = static_cast<int>(arrays.bodies.size());
    if (!study.matrices && spec.pair && cable.shields.empty()) {
      arrays.bodies.insert(arrays.bodies.end(), {{index, 1}, {index, -1}});
    } else if (!study.matrices) {
      arrays.bodies.push_back({index, 0});
    }
    spec.bodies.end = static_cast<int>(arrays.bodies.size());
    arrays.model.partial_cables |= spec.partial;
    arrays.cables.push_back(spec);
  }
  for (const Process& process : random_processes(study)) {
    if (process.cable >= 0) {
      arrays.cables[process.cable].process = arrays.model.processes;
      arrays.cables[process.cable].twist_key = stream_key(study.monte_carlo.seed, process.path);
    } else if (!study.bundles.empty() && !study.matrices) {
      add_bundle(study, study.bundles[0], arrays);
    }
    ++arrays.model.processes;
  }
}

}  // namespace xtalk::planning
