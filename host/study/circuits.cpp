#include "study/circuits.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "study/path.hpp"

namespace xtalk::reading {

using Mode = Circuit::Mode;

Circuits::Circuits(const Study& study) {
  for (int index = 0; index < std::ssize(study.conductors); ++index) {
    const Conductor& conductor = study.conductors[index];
    const std::string& cable = study.cables[conductor.cable].name;
    if (conductor.name == cable + ".p") {
      add(cable, {Mode::differential, index, index + 1});
      add(cable + ".common", {Mode::common, index, index + 1});
    }
    add(conductor.name, {Mode::single, index});
  }
  for (int index = 0; index < std::ssize(study.parts); ++index) {
    if (!study.parts[index].name.empty()) {
      add(study.parts[index].name, {Mode::part, index});
    }
  }
}

void Circuits::add(const std::string& name, const Circuit& circuit) {
  names_.push_back(name);
  circuits_.emplace(name, circuit);
}

Circuit Circuits::find(const Field& field, Keys words) const {
  const Study& study = field.study();
  const std::string wanted = without_quotes(field.text());
  if (const auto found = circuits_.find(wanted); found != circuits_.end()) {
    if (found->second.mode == Mode::single && found->second.first == study.line.reference_wire) {
      field.fail(
          "is the reference wire, against which all else is measured. Name another conductor.");
    }
    return found->second;
  }
  for (int index = 0; index < std::ssize(study.cables); ++index) {
    if (study.cables[index].name == wanted) {
      field.fail(fmt::format("is {}, {}", quote(wanted), instead_of_group(study, index)));
    }
  }
  words.insert(words.end(), names_.begin(), names_.end());
  field.fail(fmt::format("is {}, which is no cable or conductor{}. {}", quote(wanted),
                         study.parts.empty() ? "" : ", nor a part's name", suggest(wanted, words)));
}

std::string instead_of_group(const Study& study, int group, const std::string& suffix) {
  Keys names;
  for (const Conductor& conductor : study.conductors) {
    if (conductor.cable == group || study.cables[conductor.cable].within == group) {
      names.push_back(conductor.name + suffix);
    }
  }
  return "a group, which is no conductor itself. Name a shield or a member" +
         (names.empty() ? "." : ": " + alternatives(names) + ".");
}

}  // namespace xtalk::reading
