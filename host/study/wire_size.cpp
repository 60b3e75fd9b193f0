#include "study/wire_size.hpp"

#include "kernels/model/gauge.hpp"
#include "study/quantities.hpp"

namespace xtalk::reading {

constexpr Meaning kRadius = refusing(positive(Dimension::length), 0.05);
constexpr Meaning kGauge{.low = -3, .high = 60, .words = Meaning::Words::gauge};

void read_wire_size(const Field& table, Cable& cable) {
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
  read_optional(table, "conductivity", kMetal, cable.conductivity);
}

}  // namespace xtalk::reading
