#include "study/insulation.hpp"

#include "study/meanings.hpp"
#include "study/quantities.hpp"

namespace xtalk::reading {

Dielectric read_dielectric(const Field& table) {
  Dielectric material;
  material.permittivity = read_quantity(table.need("permittivity", "3.5"), meanings::kPermittivity);
  read_optional(table, "loss_tangent", meanings::kLossTangent, material.loss_tangent);
  if (const auto frequency = table.find("measured_at")) {
    material.measured_at = read_number(*frequency, meanings::kMeasuredAt);
  }
  return material;
}

Insulation read_insulation(const Field& owner) {
  const auto table = owner.find("insulation");
  if (!table) {
    return {};
  }
  table->allow(kInsulationKeys);
  const Quantity thickness =
      read_quantity(table->need("thickness", R"("0.3 mm")"), meanings::kCoating);
  if (!is_random(thickness) && thickness.constant == 0 && !table->has("permittivity")) {
    return {};
  }
  return {thickness, read_dielectric(*table)};
}

}  // namespace xtalk::reading
