#include "study/wire_size.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/text.hpp"
#include "kernels/model/gauge.hpp"
#include "study/meanings.hpp"
#include "study/quantities.hpp"

namespace xtalk::reading {
namespace {

using namespace meanings;
using Size = Cable::Size;

double radius_from(Size size, double value) {
  if (size == Size::gauge) {
    return kernels::gauge_radius(value);
  }
  return size == Size::area ? std::sqrt(value / std::numbers::pi) : value;
}

void read_size(const Field& field, Size size, const Meaning& meaning, Cable& cable) {
  const Quantity value = read_quantity(field, meaning);
  cable.size = is_random(value) ? size : Size::radius;
  cable.radius = is_random(value) ? value : Quantity{radius_from(size, value.constant)};
}

// From "0.2 mm" or "32 AWG". A bare number is millimetres on some data sheets, and inches or a
// gauge on others.
double read_strand_diameter(const Field& strands, const std::string& text) {
  const Value value = text_value(text, strands.value().place);
  const Field field = strands.other(value, strands.path());
  if (lower_case(text).find("awg") != std::string::npos) {
    return 2 * kernels::gauge_radius(read_number(field, kGauge));
  }
  if (!written_dimension(field)) {
    strands.fail(fmt::format(
        R"(is {}, which gives no unit for a strand. Write it like "7/0.2 mm", "7/0.01 in" or "7/32 AWG".)",
        quote(strands.text())));
  }
  return read_number(field, kStrandDiameter);
}

// "7/0.2 mm", or "7 x 19 x 0.1 mm" for a rope of bunches.
void read_strands(const Field& field, Cable& cable) {
  constexpr std::size_t kMostDigits = 5;
  constexpr double kMostStrands = 1e6;
  std::string text = field.value().text;
  for (const char* times : {"x", "X", "*", "\u00D7"}) {
    text = replace_all(text, times, "/");
  }
  double count = 0;
  for (std::size_t end = 0; (end = text.find('/')) != std::string::npos; text.erase(0, end + 1)) {
    const std::string factor(trim(text.substr(0, end)));
    count = is_digits(factor) && factor.size() <= kMostDigits
                ? std::max(count, 1.0) * std::stod(factor)
                : 0;
    if (count == 0 || count > kMostStrands) {
      break;
    }
  }
  if (count == 0 || count > kMostStrands) {
    field.fail(
        R"(must be a number of strands and the diameter of one, as in "7/0.2 mm". For a random size, use "area".)");
  }
  // Exact for 1, 7, 19, 37... strands in layers, and the usual 1.155 d sqrt(n) for a large bunch.
  const double strands_across = std::sqrt((4 * count - 1) / 3);
  cable.radius = {strands_across * read_strand_diameter(field, text) / 2};
  cable.metal_share = count / (strands_across * strands_across);
}

// A resistance and a size that no metal joins point to a slip in one of them.
void question_resistance(const Field& field, const Quantity& resistance, const Cable& cable) {
  constexpr double kLeast = 5e5;  // S/m; nichrome has 9e5
  constexpr double kMost = 8e7;   // silver has 6.3e7, and sizes are nominal
  const double radius = radius_from(cable.size, typical_value(cable.radius, field.study()));
  const double area = std::numbers::pi * radius * radius * cable.metal_share;
  const double ohms = typical_value(resistance, field.study());
  const double conductivity = 1 / (ohms * area);
  if ((conductivity < kLeast || conductivity > kMost) && !field.has_warning()) {
    field.warn(fmt::format(
        R"(is read as {:g} ohm/m, where copper of this size has "{:.3g} ohm/km". Check its unit, and the wire's size.)",
        ohms, 1e3 / (Cable{}.conductivity.constant * area)));
  }
}

}  // namespace

void read_wire_size(const Field& table, Cable& cable) {
  const Keys sizes{"radius", "awg", "area", "strands"};
  const auto is_given = [&](const std::string& key) { return table.has(key); };
  if (std::count_if(sizes.begin(), sizes.end(), is_given) != 1) {
    table.fail(
        R"(needs exactly one of "radius", "awg", "area" and "strands", as in radius = "0.4 mm", awg = 20, area = "0.5 mm2" or strands = "7/0.2 mm".)");
  }
  const std::string& key = *std::find_if(sizes.begin(), sizes.end(), is_given);
  const Field size = table.need(key, "");
  if (key != "area" && written_dimension(size) == Dimension::area) {
    size.fail(R"(is given as an area. Put it under "area" instead.)");
  }
  table.study().locations.emplace(table.path() + ".radius", size.value().place);
  if (key == "radius") {
    read_size(size, Size::radius, kRadius, cable);
  } else if (key == "awg") {
    read_size(size, Size::gauge, kGauge, cable);
  } else if (key == "area") {
    read_size(size, Size::area, kArea, cable);
  } else {
    read_strands(size, cable);
  }
  if (const auto field = table.find("resistance")) {
    const Quantity resistance = read_quantity(*field, kWireResistance);
    question_resistance(*field, resistance, cable);
    cable.resistance = resistance;
    table.warn_unused({"conductivity"}, R"("resistance" sets it)");
  } else {
    read_optional(table, "conductivity", kWireMetal, cable.conductivity);
  }
}

}  // namespace xtalk::reading
