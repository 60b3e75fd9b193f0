// What names conductors: the reference wire, and the [[crosstalk]] tables.
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/text.hpp"
#include "study/limits.hpp"
#include "study/measures.hpp"
#include "study/queries.hpp"
#include "study/sections.hpp"
#include "study/terminations.hpp"

namespace xtalk::reading {
namespace {

using Mode = Circuit::Mode;

struct NamedCircuit {
  std::string name;
  Circuit circuit;
};

using Circuits = std::vector<NamedCircuit>;

Circuits list_circuits(const Study& study) {
  Circuits circuits;
  for (int index = 0; index < std::ssize(study.conductors); ++index) {
    const Conductor& conductor = study.conductors[index];
    const std::string& cable = study.cables[conductor.cable].name;
    if (conductor.name == cable + ".p") {
      circuits.push_back({cable, {Mode::differential, index, index + 1}});
      circuits.push_back({cable + ".common", {Mode::common, index, index + 1}});
    }
    circuits.push_back({conductor.name, {Mode::single, index}});
  }
  return circuits;
}

// `names` holds the other words that the field could have been.
Circuit find_circuit(const Field& field, const Circuits& circuits, Keys names = {}) {
  const std::string wanted = field.text();
  for (const auto& [name, circuit] : circuits) {
    if (name == wanted) {
      return circuit;
    }
  }
  for (const NamedCircuit& named : circuits) {
    names.push_back(named.name);
  }
  field.fail(fmt::format("is {}, which is no cable or conductor. {}", quote(wanted),
                         suggest(wanted, names)));
}

// 0 for a wire or a pair's p, and 1 for its n.
int side_of(const Study& study, int conductor) {
  return conductor > 0 && study.conductors[conductor - 1].cable == study.conductors[conductor].cable
             ? 1
             : 0;
}

bool is_resistance_of(const Impedance& impedance, double value) {
  return impedance.kind == Impedance::Kind::resistance && !is_random(impedance.value) &&
         impedance.value.constant == value;
}

// The reference cannot be terminated to itself. A short says as much, and is let through.
void check_reference_end(Study& study, const std::string& end) {
  const Conductor& conductor = study.conductors[study.line.reference_wire];
  Cable& cable = study.cables[conductor.cable];
  std::string path = "cable." + cable.name;
  std::string remedy = R"(Remove it, or write "short".)";
  if (conductor.shield >= 0) {
    const Shield& shield = cable.shields[conductor.shield];
    if (is_resistance_of(end == "near" ? shield.near : shield.far, 0)) {
      return;
    }
    path = "cable." + conductor.name;
  } else {
    const int side = side_of(study, study.line.reference_wire);
    Impedance& impedance = (end == "near" ? cable.near : cable.far).to_reference[side];
    if (is_resistance_of(impedance, 0) || is_resistance_of(impedance, kInfinity)) {
      impedance = {};
      return;
    }
    if (cable.kind == Cable::Kind::pair) {
      remedy = fmt::format("Remove to_reference, or write it as {}.",
                           side == 0 ? R"(["short", Z])" : R"([Z, "short"])");
    }
  }
  throw StudyError(locate(study, path + "." + end + ".to_reference"),
                   fmt::format("{} is the reference, so its {} end cannot have an impedance to the "
                               "reference. {}",
                               quote(conductor.name), end, remedy));
}

void refuse_reference(const Field& field, const Circuit& circuit) {
  if (circuit.mode == Mode::single && circuit.first == field.study().line.reference_wire) {
    field.fail(
        "is the reference wire, against which all else is measured. Name another conductor.");
  }
}

bool source_can_be_open(const Study& study, const Circuit& culprit) {
  const Conductor& conductor = study.conductors[culprit.first];
  const Cable& cable = study.cables[conductor.cable];
  const auto open = [&](const Impedance& impedance) { return can_be_open(impedance, study); };
  if (conductor.shield >= 0) {
    return open(cable.shields[conductor.shield].near);
  }
  if (culprit.mode == Mode::single) {
    return open(cable.near.to_reference[side_of(study, culprit.first)]);
  }
  return culprit.mode == Mode::differential
             ? open(cable.near.differential)
             : open(cable.near.to_reference[0]) && open(cable.near.to_reference[1]);
}

// Whether shorts close a loop through a pair's source.
bool source_can_be_shorted(const Study& study, const Circuit& culprit) {
  const Conductor& conductor = study.conductors[culprit.first];
  const Cable& cable = study.cables[conductor.cable];
  if (cable.kind != Cable::Kind::pair || conductor.shield >= 0 || culprit.mode == Mode::common) {
    return false;
  }
  const int p = culprit.first - side_of(study, culprit.first);
  const auto grounded = [&](int side) {
    return p + side == study.line.reference_wire ||
           can_be_short(cable.near.to_reference[side], study);
  };
  return can_be_short(cable.near.differential, study) && grounded(0) && grounded(1);
}

void check_culprit(const Field& field, const Circuit& culprit) {
  const Study& study = field.study();
  const int reference = study.line.reference_wire;
  refuse_reference(field, culprit);
  if (culprit.mode == Mode::common && (culprit.first == reference || culprit.second == reference)) {
    field.fail(
        "is the common mode of a pair that holds the reference wire. Drive the pair itself.");
  }
  const Conductor& conductor = study.conductors[culprit.first];
  const Cable& cable = study.cables[conductor.cable];
  if (source_can_be_open(study, culprit)) {
    std::string key = "near";
    if (conductor.shield >= 0) {
      key = fmt::format("shield{}.near", conductor.shield + 1);
    } else if (cable.kind == Cable::Kind::pair) {
      key = culprit.mode == Mode::differential ? "near.differential" : "near.to_reference";
    }
    field.fail(fmt::format(R"(is driven through an open end, so no current flows. Give cable {} )"
                           R"(a source impedance: {} = "50 ohm", or "short" for an ideal source.)",
                           quote(cable.name), key));
  }
  if (source_can_be_shorted(study, culprit)) {
    field.fail(
        fmt::format("has its source shorted: at the near end of cable {}, the wires are "
                    "shorted to each other and to the reference. Give one an impedance.",
                    quote(cable.name)));
  }
}

void read_relative_to(const Field& field, const Circuits& circuits, Crosstalk& crosstalk) {
  if (field.is("source")) {
    return;
  }
  if (field.is("peak")) {
    crosstalk.relative_to = Crosstalk::RelativeTo::peak;
    return;
  }
  crosstalk.relative_to = Crosstalk::RelativeTo::near_end;
  if (!field.is("culprit")) {
    crosstalk.divisor = find_circuit(field, circuits, {"source", "culprit", "peak"});
    refuse_reference(field, crosstalk.divisor);
  }
}

double read_level(const Field& field) {
  const double level = read_number(field, {Dimension::level});
  if (level > 0) {
    field.warn(
        fmt::format(R"(is above 0 dB. Crosstalk is a gain: did you mean "-{:g} dB"?)", level));
  }
  return level;
}

std::vector<LimitCorner> read_limit(const Field& field) {
  if (!field.value().is_list()) {
    return {{0, read_level(field)}};
  }
  const std::string example = R"([["1 MHz", "-60 dB"], ["100 MHz", "-30 dB"]])";
  std::vector<LimitCorner> corners;
  for (const Field& corner : field.elements(example, limits::kFrequencies)) {
    const auto [frequency, level] = corner.two("frequency", "level");
    corners.push_back({read_number(frequency, positive(Dimension::frequency)), read_level(level)});
    if (corners.size() > 1 && corners.back().frequency < corners[corners.size() - 2].frequency) {
      frequency.fail("is below that of the corner before it. Put the corners in rising order.");
    }
  }
  if (corners.front().frequency == corners.back().frequency) {
    field.fail(R"(needs corners at two frequencies or more. For a flat limit, write "-40 dB".)");
  }
  const auto& sweep = field.study().frequencies;
  if (corners.front().frequency > sweep.back() || corners.back().frequency < sweep.front()) {
    field.warn("lies outside the study's frequencies, so nothing can exceed it.");
  }
  return corners;
}

Crosstalk read_crosstalk(const Field& table, const std::string& name, const Circuits& circuits) {
  enum class Observed { voltage, current };
  table.allow({"name", "culprit", "victim", "relative_to", "quantity", "limit"});
  Crosstalk crosstalk{name};
  const Field culprit = table.need("culprit", R"("CABLE")");
  crosstalk.culprit = crosstalk.divisor = find_circuit(culprit, circuits);
  check_culprit(culprit, crosstalk.culprit);
  const Field victim = table.need("victim", R"("CABLE")");
  crosstalk.victim = find_circuit(victim, circuits);
  refuse_reference(victim, crosstalk.victim);
  if (const auto relative_to = table.find("relative_to")) {
    read_relative_to(*relative_to, circuits, crosstalk);
  }
  if (const auto quantity = table.find("quantity")) {
    crosstalk.current = quantity->one_of<Observed>({"voltage", "current"}) == Observed::current;
  }
  if (const auto limit = table.find("limit")) {
    crosstalk.limit = read_limit(*limit);
  }
  return crosstalk;
}

}  // namespace

void read_reference_wire(const Field& document) {
  Study& study = document.study();
  if (study.line.reference != Line::Reference::wire) {
    return;
  }
  const Field field = document.need("line", "").need("reference_wire", R"("CONDUCTOR")");
  const Circuit circuit = find_circuit(field, list_circuits(study));
  const Cable& cable = study.cables[study.conductors[circuit.first].cable];
  if (circuit.mode != Mode::single) {
    field.fail(fmt::format("must be one conductor. Write {}.", quote(cable.name + ".n")));
  }
  if (study.conductors.size() == 1) {
    field.fail("is the only conductor. Add another cable.");
  }
  if (cable.extent) {
    throw StudyError(locate(study, "cable." + cable.name + ".extent"),
                     fmt::format("cable {} holds the reference wire, which must run the whole "
                                 "length. Remove its extent.",
                                 quote(cable.name)));
  }
  study.line.reference_wire = circuit.first;
  check_reference_end(study, "near");
  check_reference_end(study, "far");
}

std::string crosstalk_name(const Field& document, const Value& entry) {
  if (const Value* name = entry.find("name")) {
    return document.other(*name, "name").name();
  }
  const auto part = [&](const char* key) {
    const Value* given = entry.find(key);
    return given != nullptr ? replace_all(document.other(*given, key).text(), ".", "_") : key;
  };
  return part("culprit") + "_to_" + part("victim");
}

void read_crosstalks(const Field& document) {
  Study& study = document.study();
  const Circuits circuits = list_circuits(study);
  std::set<std::string> taken;
  for (const Value& entry : table_entries(document, "crosstalk", limits::kCrosstalks)) {
    const std::string name = crosstalk_name(document, entry);
    const Field table = document.other(entry, "crosstalk." + name);
    if (!taken.insert(name).second) {
      table.fail(fmt::format("has the name of the one at {}. Rename one of them.",
                             to_string(study.locations.at(table.path()))));
    }
    study.crosstalks.push_back(read_crosstalk(table, name, circuits));
  }
}

}  // namespace xtalk::reading
