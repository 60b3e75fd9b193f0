// The [[cable]] tables: wires, pairs and their shields.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "kernels/model/gauge.hpp"
#include "kernels/model/shield_impedance.hpp"
#include "study/limits.hpp"
#include "study/quantities.hpp"
#include "study/sections.hpp"
#include "study/terminations.hpp"

namespace xtalk::reading {
namespace {

constexpr Meaning kRadius = refusing(positive(Dimension::length), 0.05);
constexpr Meaning kShieldRadius = refusing(positive(Dimension::length), 0.1);
constexpr Meaning kCoating = refusing(not_negative(Dimension::length), 0.05);
constexpr Meaning kMetalThickness = refusing(positive(Dimension::length), 0.01);
constexpr Meaning kGauge{.low = -3, .high = 60, .words = Meaning::Words::gauge};
constexpr Meaning kAngle = refusing({Dimension::angle}, 6.3);
constexpr Meaning kWeaveAngle =
    refusing({Dimension::angle, 0, std::numbers::pi / 2, Meaning::Ends::excluded}, 1.6);
constexpr double kRounding = 1 + 1e-12;

Dielectric read_dielectric(const Field& table) {
  Dielectric material;
  material.permittivity = read_quantity(table.need("permittivity", "3.5"), kPermittivity);
  read_optional(table, "loss_tangent", not_negative(Dimension::none), material.loss_tangent);
  return material;
}

Insulation read_insulation(const Field& owner) {
  const auto table = owner.find("insulation");
  if (!table) {
    return {};
  }
  table->allow(kInsulationKeys);
  const Quantity thickness = read_quantity(table->need("thickness", R"("0.3 mm")"), kCoating);
  if (!is_random(thickness) && thickness.constant == 0 && !table->has("permittivity")) {
    return {};
  }
  return {thickness, read_dielectric(*table)};
}

Quantity read_strand_count(const Field& field) {
  const Quantity count = read_quantity(field, {Dimension::none, 1});
  if (count.constant != std::floor(count.constant)) {
    field.fail("must be a whole number.");
  }
  return count;
}

void check_fill(const Field& table, const Shield& shield) {
  const auto typical = [&](const Quantity& value) { return typical_value(value, table.study()); };
  const double fill = kernels::braid_fill({.radius = typical(shield.radius),
                                           .carriers = typical(shield.carriers),
                                           .ends = typical(shield.ends),
                                           .strand_diameter = typical(shield.strand_diameter),
                                           .weave_angle = typical(shield.weave_angle)});
  if (fill > 1) {
    table.fail(
        fmt::format("does not fit: side by side, its carriers need {:.0f} % of the shield's "
                    "circumference. Give fewer or thinner strands, a smaller weave angle "
                    "(it is taken from the cable's axis) or a larger radius.",
                    std::ceil(100 * fill)));
  }
}

void read_braid(const Field& table, Shield& shield) {
  table.allow({"carriers", "ends", "strand_diameter", "weave_angle"});
  shield.kind = Shield::Kind::braid;
  shield.carriers = read_strand_count(table.need("carriers", "16"));
  shield.ends = read_strand_count(table.need("ends", "5"));
  shield.strand_diameter =
      read_quantity(table.need("strand_diameter", R"("0.1 mm")"), kMetalThickness);
  shield.weave_angle = read_quantity(table.need("weave_angle", R"("30 deg")"), kWeaveAngle);
  check_fill(table, shield);
}

void read_wall(const Field& table, Shield& shield) {
  const bool by_transfer = table.has("resistance") || table.has("inductance");
  const std::array forms{by_transfer, table.has("thickness"), table.has("braid")};
  if (std::count(forms.begin(), forms.end(), true) != 1) {
    table.fail(R"(needs exactly one of these: its transfer "resistance" and "inductance", the )"
               R"("thickness" of a tube or foil, or a "braid".)");
  }
  if (by_transfer) {
    if (const auto conductivity = table.find("conductivity")) {
      conductivity->fail(R"(belongs to a tube, foil or braid. Remove it: "resistance" is given.)");
    }
    shield.resistance = read_quantity(table.need("resistance", R"("20 mohm/m")"),
                                      not_negative(Dimension::resistance_per_length));
    read_optional(table, "inductance", {Dimension::inductance_per_length}, shield.inductance);
    return;
  }
  read_optional(table, "conductivity", kMetal, shield.conductivity);
  if (const auto braid = table.find("braid")) {
    read_braid(*braid, shield);
    return;
  }
  shield.kind = Shield::Kind::tube;
  read_optional(table, "thickness", kMetalThickness, shield.thickness);
}

void warn_of_geometry(const Field& table, const Keys& keys) {
  for (const std::string& key : keys) {
    if (const auto field = table.find(key)) {
      field->warn("is not used, as [matrices] takes the place of geometry and materials.");
    }
  }
}

Shield read_shield(const Field& table) {
  table.allow(kShieldKeys);
  Shield shield;
  if (table.document().has("matrices")) {
    warn_of_geometry(table, {"radius", "resistance", "inductance", "thickness", "conductivity",
                             "braid", "insulation", "filling"});
  } else {
    shield.radius = read_quantity(table.need("radius", R"("1.5 mm")"), kShieldRadius);
    read_wall(table, shield);
    shield.jacket = read_insulation(table);
    if (const auto filling = table.find("filling")) {
      filling->allow({"permittivity", "loss_tangent"});
      shield.filling = read_dielectric(*filling);
    }
  }
  if (const auto near = table.find("near")) {
    shield.near = read_impedance(*near);
  }
  if (const auto far = table.find("far")) {
    shield.far = read_impedance(*far);
  }
  return shield;
}

void read_shields(const Field& table, Cable& cable) {
  const Field list = table.need("shields", "[]");
  if (!list.value().is_list()) {
    list.fail(R"(must be a list, inner first: [{ radius = "1.5 mm", resistance = "20 mohm/m" }].)");
  }
  for (const Value& shield : list.value().items) {
    const std::string path = fmt::format("{}.shield{}", table.path(), cable.shields.size() + 1);
    cable.shields.push_back(read_shield(table.other(shield, path)));
  }
}

Quantity read_pitch(const Field& field) {
  const Quantity pitch = read_quantity(field, doubting({Dimension::length}, 2));
  bool reaches_zero = can_equal(pitch, 0, field.study());
  if (is_random(pitch)) {
    const Distribution& range = field.study().parameters[pitch.parameter].distribution;
    reaches_zero |= range.kind == Distribution::Kind::uniform && range.first * range.second <= 0;
  }
  if (reaches_zero || typical_value(pitch, field.study()) == 0) {
    field.fail(R"(cannot be or cross zero. For a straight pair, leave out "twist"; for either )"
               R"(hand, write { choice = ["-25 mm", "25 mm"] }.)");
  }
  return pitch;
}

Twist read_twist(const Field& table) {
  table.allow(kTwistKeys);
  Twist twist;
  twist.pitch = read_pitch(table.need("pitch", R"("25 mm")"));
  read_optional(table, "variation", {Dimension::none, 0, 1}, twist.variation);
  read_optional(table, "correlation_length", positive(Dimension::length), twist.correlation_length);
  if (const auto shape = table.find("shape")) {
    twist.shape = shape->one_of<Twist::Shape>({"helix", "crossover"});
  }
  const auto crossover = table.find("crossover_length");
  if (crossover && twist.shape == Twist::Shape::helix) {
    crossover->warn(R"(is not used, as the shape is "helix". Add shape = "crossover".)");
  } else if (crossover) {
    twist.crossover_length =
        read_quantity(*crossover, doubting(not_negative(Dimension::length), 1));
    const double half_pitch = std::abs(typical_value(twist.pitch, table.study())) / 2;
    if (typical_value(twist.crossover_length, table.study()) > half_pitch * kRounding) {
      crossover->fail(
          fmt::format("is more than half the pitch, which is a pure helix. Make it {} "
                      "or less.",
                      show(half_pitch, Dimension::length)));
    }
  }
  return twist;
}

void read_pair_geometry(const Field& table, Cable& cable) {
  if (const auto spacing = table.find("spacing")) {
    cable.spacing = read_quantity(*spacing, kWidth);
  }
  read_optional(table, "angle", kAngle, cable.angle);
  if (const auto twist = table.find("twist")) {
    cable.twist = read_twist(*twist);
  }
}

void read_radius(const Field& table, Cable& cable) {
  if (table.has("radius") == table.has("awg")) {
    table.fail(R"(needs exactly one of "radius" and "awg", as in radius = "0.4 mm" or awg = 20.)");
  }
  read_optional(table, "radius", kRadius, cable.radius);
  if (const auto awg = table.find("awg")) {
    const Quantity gauge = read_quantity(*awg, kGauge);
    cable.size = is_random(gauge) ? Cable::Size::gauge : Cable::Size::radius;
    cable.radius = is_random(gauge) ? gauge : Quantity{kernels::gauge_radius(gauge.constant)};
    table.study().locations.emplace(table.path() + ".radius", awg->value().place);
  }
}

std::array<Quantity, 2> read_extent(const Field& field) {
  const auto [from, to] = field.two("from", "to");
  const std::array extent{read_quantity(from, not_negative(Dimension::length)),
                          read_quantity(to, positive(Dimension::length))};
  const Study& study = field.study();
  const double length = typical_value(study.line.length, study);
  if (typical_value(extent[0], study) >= typical_value(extent[1], study)) {
    field.fail("must end after it begins. Write [from, to], both measured from the near end.");
  }
  if (typical_value(extent[1], study) > length * kRounding) {
    to.fail(fmt::format("lies past the end of the line. Make it {} or less.",
                        show(length, Dimension::length)));
  }
  return extent;
}

void read_geometry(const Field& table, Cable& cable) {
  if (const auto position = table.find("position")) {
    const auto [x, y] = position->two("x", "y");
    cable.position = {read_quantity(x, kCoordinate), read_quantity(y, kCoordinate)};
  } else if (table.study().bundles.empty()) {
    table.fail(R"(has no position. Add position = [0, "10 mm"], or a [bundle] to place it.)");
  }
  read_radius(table, cable);
  read_optional(table, "conductivity", kMetal, cable.conductivity);
  cable.insulation = read_insulation(table);
  if (cable.kind == Cable::Kind::pair) {
    read_pair_geometry(table, cable);
  }
  if (const auto extent = table.find("extent")) {
    cable.extent = read_extent(*extent);
  }
}

void refuse_keys(const Field& table, const Keys& keys, const std::string& message) {
  for (const std::string& key : keys) {
    if (const auto field = table.find(key)) {
      field->fail(message);
    }
  }
}

Cable read_cable(const Field& table, const std::string& name) {
  table.allow(kCableKeys);
  Cable cable{name};
  if (const auto kind = table.find("kind")) {
    cable.kind = kind->one_of<Cable::Kind>({"wire", "pair"});
  }
  if (cable.kind == Cable::Kind::wire) {
    refuse_keys(table, {"spacing", "angle", "twist"},
                R"(belongs to a pair. Add kind = "pair", or remove it.)");
  }
  if (table.document().has("matrices")) {
    refuse_keys(table, {"extent", "twist"},
                "cannot stand beside [matrices], which hold all along the line. Remove it.");
    warn_of_geometry(
        table, {"position", "radius", "awg", "conductivity", "insulation", "spacing", "angle"});
  } else {
    read_geometry(table, cable);
  }
  read_shields(table, cable);
  if (const auto near = table.find("near")) {
    cable.near = read_termination(*near, cable.kind);
  }
  if (const auto far = table.find("far")) {
    cable.far = read_termination(*far, cable.kind);
  }
  return cable;
}

void add_cable(const Field& table, const Cable& cable) {
  Study& study = table.study();
  const int index = static_cast<int>(study.cables.size());
  if (cable.kind == Cable::Kind::wire) {
    study.conductors.push_back({cable.name, index});
  } else {
    study.conductors.push_back({cable.name + ".p", index});
    study.conductors.push_back({cable.name + ".n", index});
  }
  for (int shield = 0; shield < std::ssize(cable.shields); ++shield) {
    study.conductors.push_back({fmt::format("{}.shield{}", cable.name, shield + 1), index, shield});
  }
  if (study.conductors.size() > limits::kConductors) {
    table.fail(
        fmt::format("passes the limit of {} conductors. Leave out cables that are far from "
                    "the victim.",
                    limits::kConductors));
  }
  study.cables.push_back(cable);
}

}  // namespace

void read_cables(const Field& document, const WireListSource& wire_lists) {
  std::set<std::string> taken;
  for (const Value& written : table_entries(document, "cable", limits::kConductors)) {
    for (const Value& entry : expand_wire_list(document, written, wire_lists)) {
      const Value merged = with_type(document, entry);
      for (const std::string& name : cable_names(document, entry)) {
        const Field table = document.other(merged, "cable." + name);
        if (!taken.insert(name).second) {
          table.fail(fmt::format("has the name of the one at {}. Rename one of them.",
                                 to_string(document.study().locations.at(table.path()))));
        }
        add_cable(table, read_cable(table, name));
      }
    }
  }
  const auto& cables = document.study().cables;
  const auto is_placed = [](const Cable& cable) { return cable.position.has_value(); };
  if (const auto bundle = document.find("bundle");
      bundle && std::all_of(cables.begin(), cables.end(), is_placed)) {
    bundle->warn("places no cable, as each has a position of its own.");
  }
}

}  // namespace xtalk::reading
