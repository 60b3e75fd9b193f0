// The line's coordinates (see kernels/model/model.hpp), and the conductors and losses in terms of
// them.
//
// At first every conductor has a coordinate, numbered as it is. A reference wire then takes one
// away: the outermost of its cable, which carries minus the sum of the other outer currents.
#include <algorithm>
#include <utility>

#include "kernels/base/team.hpp"
#include "plan/arrays.hpp"

namespace xtalk::planning {
namespace {

struct Slot {
  int cable = 0;
  int shield = -1;  // around it
  bool differential = false;
};

// Given matrices are over the conductors as they are, so their shields enclose nothing.
std::vector<Slot> lay_slots(const Study& study, PlanArrays& arrays) {
  std::vector<Slot> slots;
  for (int cable = 0; cable < static_cast<int>(arrays.cables.size()); ++cable) {
    const kernels::CableSpec& spec = arrays.cables[cable];
    const int first = static_cast<int>(slots.size());
    const int wires = spec.pair ? 2 : 1;
    const int shields = spec.shields.end - spec.shields.begin;
    const bool nested = !study.matrices;
    for (int place = 0; place < wires + shields; ++place) {
      const int around = std::max(place - wires + 1, 0);
      const int own = first + place;
      slots.push_back({cable, nested && around < shields ? spec.shields.begin + around : -1,
                       spec.pair && place == 1});
      Combination voltage{{own, 1.0}};
      Combination current{{own, 1.0}};
      if (spec.pair && place < 2) {
        const double sign = place == 0 ? 1 : -1;
        voltage = {{first, 1.0}, {first + 1, sign / 2}};
        current = {{first, 0.5}, {first + 1, sign}};
      } else if (nested && place >= wires) {
        current[place == wires ? first : own - 1] = -1;
      }
      for (int shield = around; nested && shield < shields; ++shield) {
        voltage[first + wires + shield] = 1;
      }
      arrays.voltages.push_back(voltage);
      arrays.currents.push_back(current);
    }
  }
  return slots;
}

bool is_outer_total(const Slot& slot) { return slot.shield < 0 && !slot.differential; }

Combination without(const Combination& combination, int dropped) {
  Combination result;
  for (const auto& [index, weight] : combination) {
    if (index != dropped) {
      result[index > dropped ? index - 1 : index] = weight;
    }
  }
  return result;
}

void drop_reference(int reference, std::vector<Slot>& slots, PlanArrays& arrays) {
  const Combination ground = arrays.voltages[reference];
  const int dropped = std::ranges::find_if(ground, [&](const auto& term) {
                        return is_outer_total(slots[term.first]);
                      })->first;
  Combination all_outer;
  for (int index = 0; index < static_cast<int>(slots.size()); ++index) {
    if (is_outer_total(slots[index])) {
      all_outer[index] = 1;
    }
  }
  for (Combination& voltage : arrays.voltages) {
    voltage = without(mix(1, voltage, -1, ground), dropped);
  }
  for (Combination& current : arrays.currents) {
    const double share = current.contains(dropped) ? current.at(dropped) : 0;
    current = without(mix(1, current, -share, all_outer), dropped);
  }
  slots.erase(slots.begin() + dropped);
}

std::vector<Combination> transposed(const std::vector<Combination>& rows, std::size_t columns) {
  std::vector<Combination> result(columns);
  for (int row = 0; row < static_cast<int>(rows.size()); ++row) {
    for (const auto& [column, weight] : rows[row]) {
      result[column][row] = weight;
    }
  }
  return result;
}

// Collects Z += weight * part * (first second^T), over the lower triangle.
class LossTerms {
 public:
  void add(int part, double weight, const Combination& first, const Combination& second) {
    for (const auto& [row, a] : first) {
      for (const auto& [column, b] : second) {
        if (column <= row) {
          weights_[{kernels::packed(row, column), part}] += weight * a * b;
        }
      }
    }
  }

  void write(PlanArrays& arrays) const {
    for (const auto& [key, weight] : weights_) {
      if (weight != 0) {
        arrays.loss_terms.push_back({key.first, key.second, weight});
      }
    }
  }

 private:
  std::map<std::pair<int, int>, double> weights_;
};

// Adds the metal's losses, and returns the current of each body of the outer field problem.
std::vector<Combination> add_metal(const Study& study, PlanArrays& arrays) {
  std::vector<Combination> body_currents(arrays.bodies.size());
  LossTerms losses;
  Combination enclosed;
  int cable = -1;
  for (std::size_t index = 0; index < study.conductors.size(); ++index) {
    const Conductor& conductor = study.conductors[index];
    const kernels::CableSpec& spec = arrays.cables[conductor.cable];
    const Combination& current = arrays.currents[index];
    const bool first = std::exchange(cable, conductor.cable) != conductor.cable;
    const Combination inside = first ? Combination{} : enclosed;
    enclosed = mix(1, inside, 1, current);
    if (conductor.shield < 0) {
      losses.add(cable, 1, current, current);
    } else {
      const int part =
          static_cast<int>(study.cables.size()) + 3 * (spec.shields.begin + conductor.shield);
      losses.add(part, 1, inside, inside);
      losses.add(part + 1, 1, enclosed, enclosed);
      losses.add(part + 2, -1, inside, enclosed);
      losses.add(part + 2, -1, enclosed, inside);
    }
    const bool two_bodies = spec.bodies.end - spec.bodies.begin == 2;
    body_currents[spec.bodies.begin + (two_bodies && !first ? 1 : 0)] =
        two_bodies ? current : enclosed;
  }
  losses.write(arrays);
  return body_currents;
}

// The charges on a bare pair's p and n, as multiples of (1, -1) and (1, 1).
Combination by_parity(const Combination& charges, const PlanArrays& arrays) {
  Combination result;
  for (const auto& [body, charge] : charges) {
    const kernels::BodySpec& spec = arrays.bodies[body];
    const int first = arrays.cables[spec.cable].bodies.begin;
    result = mix(1, result, charge,
                 spec.side == 0 ? Combination{{body, 1.0}}
                                : Combination{{first, spec.side / 2.0}, {first + 1, 0.5}});
  }
  return result;
}

}  // namespace

Combination mix(double a, const Combination& first, double b, const Combination& second) {
  Combination result;
  for (const auto& [index, weight] : first) {
    result[index] += a * weight;
  }
  for (const auto& [index, weight] : second) {
    result[index] += b * weight;
  }
  std::erase_if(result, [](const auto& term) { return term.second == 0; });
  return result;
}

kernels::Range add_terms(const Combination& combination, PlanArrays& arrays) {
  const int begin = static_cast<int>(arrays.terms.size());
  for (const auto& [index, weight] : combination) {
    arrays.terms.push_back({index, weight});
  }
  return {begin, static_cast<int>(arrays.terms.size())};
}

void add_coordinates(const Study& study, PlanArrays& arrays) {
  std::vector<Slot> slots = lay_slots(study, arrays);
  const int reference = study.line.reference_wire;
  if (reference >= 0) {
    drop_reference(reference, slots, arrays);
  }
  const auto without_reference = [&](std::vector<Combination> rows) {
    if (reference >= 0) {
      rows.erase(rows.begin() + reference);
    }
    return rows;
  };
  const std::vector<Combination> charges = transposed(
      study.matrices ? without_reference(arrays.currents) : add_metal(study, arrays), slots.size());
  const std::vector<Combination> potentials =
      transposed(study.matrices ? without_reference(arrays.voltages) : std::vector<Combination>{},
                 slots.size());
  std::vector<int> diagonal;
  for (int index = 0; index < static_cast<int>(slots.size()); ++index) {
    const Slot& slot = slots[index];
    arrays.coordinates.push_back(
        {slot.cable,
         add_terms(charges[index], arrays),
         add_terms(study.matrices ? Combination{} : by_parity(charges[index], arrays), arrays),
         add_terms(potentials[index], arrays),
         slot.shield,
         slot.differential,
         {},
         {}});
    diagonal.push_back(kernels::packed(index, index));
  }
  arrays.model.dense_resistance =
      arrays.model.lossy_return || !arrays.given_resistance.empty() ||
      std::ranges::any_of(arrays.loss_terms, [&](const kernels::LossTerm& term) {
        return !std::ranges::binary_search(diagonal, term.entry);
      });
}

}  // namespace xtalk::planning
