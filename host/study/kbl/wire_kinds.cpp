#include "study/kbl/wire_kinds.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/text.hpp"

namespace xtalk::kbl {
namespace {

constexpr double kUsualArea = 0.5e-6;
constexpr double kLeastArea = 1e-9;
constexpr double kMostArea = 1e-3;
constexpr double kThinnestWall = 1e-5;
constexpr double kThickestWall = 0.02;
constexpr std::size_t kMostCores = 1000;

// In English or German. A denial, such as "unshielded", does not count.
bool mentions(const std::string& text, std::initializer_list<const char*> words) {
  std::string lower = reading::lower_case(text);
  for (const char* denial : {"unshield", "unscreen", "ungeschirm", "untwist", "unverdrill",
                             "non-shield", "not shield", "not twist"}) {
    lower = reading::replace_all(lower, denial, "");
  }
  return std::ranges::any_of(words,
                             [&](const char* word) { return lower.find(word) != lower.npos; });
}

bool says_twist(const std::string& text) {
  return mentions(text, {"twist", "verdrill", "verseil"});
}
bool says_screen(const std::string& text) { return mentions(text, {"shield", "screen", "schirm"}); }

// Some exporters give every core the cable's type, which then tells nothing of one core.
bool is_screen(Element core, const std::vector<Element>& cores) {
  const auto has_type = [](Element one) { return says_screen(text_of(one, "Wire_type")); };
  return cores.size() > 1 && (says_screen(text_of(core, "Id")) ||
                              says_screen(text_of(child(core, "Core_colour"), "Colour_value")) ||
                              (has_type(core) && !std::ranges::all_of(cores, has_type)));
}

Sheath describe(Element occurrence, Element type, const std::vector<Element>& cores) {
  Sheath sheath{text_of(occurrence, "Special_wire_id")};
  if (sheath.name.empty()) {
    sheath.name = id_of(occurrence);
  }
  std::string words = text_of(type, "Wire_type") + " " + text_of(type, "Description");
  for (const Element core : cores) {
    words += " " + text_of(core, "Wire_type");
    sheath.names_screen = sheath.names_screen || is_screen(core, cores);
  }
  sheath.twisted = says_twist(words);
  sheath.shielded = sheath.names_screen || says_screen(words) || mentions(words, {"coax", "koax"});
  return sheath;
}

}  // namespace

WireKinds::WireKinds(const Document& document, Harness& harness)
    : document_(document), harness_(harness) {
  for (const Element group : children(child(document.root(), "Harness"), "Wiring_group")) {
    if (!says_twist(text_of(group, "Type"))) {
      harness.left_out["wiring groups that are not twisted"].push_back(text_of(group, "Id"));
      continue;
    }
    for (const std::string& id : ids_in(group, "Assigned_wire")) {
      twists_.emplace(id, group);
    }
  }
}

int WireKinds::sheath_for(Element element, const Sheath& sheath) {
  const auto [found, is_new] = sheaths_.emplace(element, harness_.sheaths.size());
  if (is_new) {
    harness_.sheaths.push_back(sheath);
  }
  return found->second;
}

Wire WireKinds::identify(Element occurrence) {
  Wire wire{text_of(occurrence, "Wire_number")};
  if (wire.name.empty()) {
    wire.name = id_of(occurrence);
  }
  const Element part = document_.follow(occurrence, "Part");
  const bool is_core = part.parent() != document_.root();
  const Element cable = is_core ? occurrence.parent() : occurrence;
  const Element type = is_core ? part.parent() : part;
  const std::vector<Element> cores = is_core ? children(type, "Core") : std::vector<Element>();
  if (cores.size() > kMostCores) {
    document_.fail(type, "this cable passes the limit of 1000 cores. Leave it out of the export.");
  }
  const Sheath sheath =
      sheaths_.contains(cable) ? harness_.sheaths[sheaths_[cable]] : describe(cable, type, cores);
  const auto twist = twists_.find(id_of(occurrence));
  if (twist != twists_.end() && !sheath.shielded) {
    wire.sheath = sheath_for(twist->second, {text_of(twist->second, "Id"), true});
  } else if (is_core || sheath.shielded) {
    wire.sheath = sheath_for(cable, sheath);
    wire.is_screen = is_core && is_screen(part, cores);
    harness_.sheaths[wire.sheath].twisted |= twist != twists_.end();
  }
  return wire;
}

void WireKinds::add_size(Element occurrence, Wire& wire) const {
  const Element part = document_.follow(occurrence, "Part");
  wire.area = document_.area(part, "Cross_section_area").value_or(0);
  if (!(wire.area >= kLeastArea && wire.area <= kMostArea)) {
    harness_.assumed["wires without a cross-section from 0.001 to 1000 mm2 have 0.5 mm2"].push_back(
        wire.name);
    wire.area = kUsualArea;
  }
  wire.radius = std::sqrt(wire.area / std::numbers::pi);
  wire.outer_radius = document_.length(part, "Outside_diameter").value_or(0) / 2;
  const double wall = wire.outer_radius - wire.radius;
  const bool is_plausible = wall >= kThinnestWall && wall <= kThickestWall;
  if (!is_plausible && !wire.is_screen) {
    harness_
        .assumed
            ["wires without a usable outside diameter have insulation of 0.3 mm, or 40 % of "
             "their radius if that is more"]
        .push_back(wire.name);
  }
  if (!is_plausible || wire.is_screen) {  // a screen's diameter is not that of its pigtail
    wire.outer_radius = wire.radius + std::max(0.3e-3, 0.4 * wire.radius);
  }
}

}  // namespace xtalk::kbl
