#include "plan/ends.hpp"

#include <algorithm>
#include <numeric>

namespace xtalk::planning {
namespace {

bool equals(const Study& study, const Quantity& quantity, double value, Certainty certainty) {
  if (!is_random(quantity)) {
    return quantity.constant == value;
  }
  const std::vector<double>& choices = study.parameters[quantity.parameter].distribution.choices;
  const auto count = std::ranges::count(choices, value);
  return count > 0 && (certainty == Certainty::sometimes || count == std::ssize(choices));
}

bool is_extreme(const Study& study, const Impedance& impedance, bool open, Certainty certainty) {
  if (impedance.parts.empty()) {
    const bool infinite = open != (impedance.kind == Impedance::Kind::capacitance);
    return equals(study, impedance.value, infinite ? kInfinity : 0, certainty);
  }
  const auto same = [&](const Impedance& part) { return is_extreme(study, part, open, certainty); };
  return (impedance.kind == Impedance::Kind::series) == open
             ? std::ranges::any_of(impedance.parts, same)
             : std::ranges::all_of(impedance.parts, same);
}

const Termination& termination_of(const Study& study, int conductor, int end) {
  const Cable& cable = study.cables[study.conductors[conductor].cable];
  return end == 0 ? cable.near : cable.far;
}

}  // namespace

bool is_short(const Study& study, const Impedance& impedance, Certainty certainty) {
  return is_extreme(study, impedance, false, certainty);
}

bool is_open(const Study& study, const Impedance& impedance, Certainty certainty) {
  return is_extreme(study, impedance, true, certainty);
}

int partner_of(const Study& study, int conductor) {
  const Conductor& own = study.conductors[conductor];
  if (own.shield >= 0 || study.cables[own.cable].kind != Cable::Kind::pair) {
    return -1;
  }
  return conductor > 0 && study.conductors[conductor - 1].cable == own.cable ? conductor - 1
                                                                             : conductor + 1;
}

const Impedance& to_reference(const Study& study, int conductor, int end) {
  if (const Conductor& own = study.conductors[conductor]; own.shield >= 0) {
    const Shield& shield = study.cables[own.cable].shields[own.shield];
    return end == 0 ? shield.near : shield.far;
  }
  const int partner = partner_of(study, conductor);
  return termination_of(study, conductor, end)
      .to_reference[partner >= 0 && partner < conductor ? 1 : 0];
}

const Impedance& across_pair(const Study& study, int conductor, int end) {
  return termination_of(study, conductor, end).differential;
}

std::vector<const Impedance*> driven_branches(const Study& study, const Crosstalk& crosstalk) {
  const Circuit& culprit = crosstalk.culprit;
  const int end = crosstalk.driven_at;
  switch (culprit.mode) {
    case Circuit::Mode::part:
      return {&study.parts[culprit.first].impedance};
    case Circuit::Mode::differential:
      return {&across_pair(study, culprit.first, end)};
    case Circuit::Mode::common:
      return {&to_reference(study, culprit.first, end), &to_reference(study, culprit.second, end)};
    case Circuit::Mode::single:
      break;
  }
  return {&to_reference(study, culprit.first, end)};
}

Shorts::Shorts(const Study& study, const std::vector<const Impedance*>& left_out)
    : conductors_(static_cast<int>(study.conductors.size())),
      parents_(1 + 2 * study.conductors.size() + study.free_nodes.size()) {
  std::iota(parents_.begin(), parents_.end(), 0);
  const auto shorts = [&](const Impedance& impedance) {
    return is_short(study, impedance) && std::ranges::count(left_out, &impedance) == 0;
  };
  const auto join = [&](const Node& first, const Node& second) {
    parents_[root(first)] = root(second);
  };
  for (int index = 0; index < 2 * conductors_; ++index) {
    const int conductor = index / 2;
    const int end = index % 2;
    if (conductor == study.line.reference_wire || shorts(to_reference(study, conductor, end))) {
      join(node_at(conductor, end), {});
    }
    if (const int partner = partner_of(study, conductor);
        partner >= 0 && shorts(across_pair(study, conductor, end))) {
      join(node_at(conductor, end), node_at(partner, end));
    }
  }
  for (const LumpedPart& part : study.parts) {
    const bool joins = shorts(part.impedance);
    redundant_.push_back(joins && joined(part.between[0], part.between[1]));
    if (joins) {
      join(part.between[0], part.between[1]);
    }
  }
}

bool Shorts::joined(const Node& first, const Node& second) const {
  return root(first) == root(second);
}

int Shorts::root(const Node& node) const {
  int index = node.kind == Node::Kind::reference   ? 0
              : node.kind == Node::Kind::conductor ? 1 + 2 * node.index + node.end
                                                   : 1 + 2 * conductors_ + node.index;
  while (parents_[index] != index) {
    index = parents_[index] = parents_[parents_[index]];
  }
  return index;
}

}  // namespace xtalk::planning
