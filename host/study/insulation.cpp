#include "study/insulation.hpp"

#include "study/quantities.hpp"

namespace xtalk::reading {

constexpr Meaning kCoating = refusing(not_negative(Dimension::length), 0.05);

Dielectric read_dielectric(const Field& table) {
  Dielectric material;
  material.permittivity = read_quantity(table.need("permittivity", "3.5"), kPermittivity);
  read_optional(table, "loss_tangent", not_negative(Dimension::none), material.loss_tangent);
  if (const auto frequency = table.find("measured_at")) {
    material.measured_at = read_number(*frequency, positive(Dimension::frequency));
  }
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

}  // namespace xtalk::reading
