#include "tasks/analysis/shield_forms.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "kernels/base/portable.hpp"

namespace xtalk::analysis {
namespace {

constexpr double kMu0Over2Pi = kernels::kMu0 / (2 * kernels::kPi);

// A shield with the plane as its return, per metre.
struct Screen {
  int conductor = 0;
  int wire = 0;       // the conductor within it
  double length = 0;  // of its cable
  double self_inductance = 0;
  double resistance = 0;           // the transfer impedance at low frequencies
  double transfer_inductance = 0;  // and at high ones
};

struct Layout {
  CablePair pair;
  std::vector<Screen> screens;  // in the order in which they begin to carry current
  double mutual = 0;            // between the cables
  double between_screens = 0;   // the mutual inductance of two shields
  bool nested = false;
};

double self_inductance(double height, double radius) {
  return kMu0Over2Pi * std::log(2 * height / radius);
}

// Z_T is what a shield's current drops along the shield and not along the wire within it.
Complex transfer_impedance(const Screen& screen, const LineMatrices& totals, double frequency) {
  const auto entry = [&](int conductor) {
    const std::size_t at = screen.conductor * totals.conductors.size() + conductor;
    return Complex(totals.resistance[at], angular(frequency) * totals.internal_inductance[at]);
  };
  return (entry(screen.conductor) - entry(screen.wire)) / screen.length;
}

Screen screen_of(const Study& study, const LineTotals& totals, int wire, int index, double height) {
  const int cable = study.conductors[wire].cable;
  const Shield& shield = study.cables[cable].shields[index];
  const auto extent = extent_of(study, cable);
  const double wall = shield.kind == Shield::Kind::tube    ? shield.thickness.constant
                      : shield.kind == Shield::Kind::braid ? 2 * shield.strand_diameter.constant
                                                           : 0;
  Screen screen{wire + 1 + index,           wire,
                extent[1] - extent[0],      self_inductance(height, shield.radius.constant + wall),
                shield.resistance.constant, std::abs(shield.inductance.constant)};
  if (shield.kind != Shield::Kind::transfer) {
    constexpr double kLow = 1;     // Hz
    constexpr double kHigh = 1e8;  // Hz, where a braid leaks through its holes and weave alone
    screen.resistance = transfer_impedance(screen, totals.at(kLow), kLow).real();
    const Complex leak = transfer_impedance(screen, totals.at(kHigh), kHigh);
    screen.transfer_inductance =
        shield.kind == Shield::Kind::braid ? std::abs(leak) / angular(kHigh) : 0;
  }
  return screen;
}

Layout layout_of(const Plan& plan, const LineTotals& totals) {
  const Study& study = plan.study();
  const Crosstalk& crosstalk = study.crosstalks.front();
  Layout layout{cable_pair(plan)};
  const auto& centres = layout.pair.centres;
  layout.mutual =
      kMu0Over2Pi * std::log(std::abs(centres[0] - std::conj(centres[1])) / layout.pair.distance);
  layout.between_screens = layout.mutual;
  for (const int side : {0, 1}) {
    const int wire = side == 0 ? crosstalk.culprit.first : crosstalk.victim.first;
    const int count = static_cast<int>(study.cables[layout.pair.cables[side]].shields.size());
    for (int index = 0; index < count; ++index) {
      layout.screens.push_back(screen_of(study, totals, wire, index, centres[side].imag()));
    }
    if (count == 2) {
      layout.nested = true;
      layout.between_screens = layout.screens.back().self_inductance;
    }
  }
  std::ranges::stable_sort(layout.screens, {}, [](const Screen& screen) {
    return screen.resistance / screen.self_inductance;
  });
  return layout;
}

// The share of the magnetic coupling that the shields' currents leave.
Complex leakage(const Layout& layout, const LineTotals& totals, double frequency) {
  const Complex s(0, angular(frequency));
  const LineMatrices line = totals.at(frequency);
  Complex transfer = 1;
  Complex loops = 1;
  for (const Screen& screen : layout.screens) {
    const Complex z = transfer_impedance(screen, line, frequency);
    transfer *= z;
    loops *= z + s * screen.self_inductance;
  }
  const Complex mutual = layout.screens.size() == 2 ? s * layout.between_screens : 0;
  return transfer / (loops - mutual * mutual);
}

// Equation (14), with the shields in the order in which they act. The second one sees only the
// inductance that the first one's current leaves it.
std::vector<Transition> transitions_of(const Study& study, const Layout& layout) {
  std::vector<Transition> transitions;
  double cancelled = 0;
  for (const Screen& screen : layout.screens) {
    const std::string& name = study.conductors[screen.conductor].name;
    transitions.push_back({screen.resistance / angular(screen.self_inductance - cancelled), -1,
                           fmt::format("{} begins to carry the return current", name)});
    cancelled = layout.between_screens * layout.between_screens / screen.self_inductance;
    if (screen.transfer_inductance > 0) {
      transitions.push_back({screen.resistance / angular(screen.transfer_inductance), 1,
                             fmt::format("the transfer impedance of {} turns inductive", name)});
    }
  }
  std::ranges::stable_sort(transitions, {}, &Transition::frequency);
  return transitions;
}

double asymptotic_leakage(const std::vector<Transition>& transitions, double frequency) {
  double share = 1;
  for (const Transition& transition : transitions) {
    share *= std::pow(std::max(1.0, frequency / transition.frequency), transition.slope_change);
  }
  return share;
}

// A bonded shield ends the electric field.
double mutual_capacitance(const Study& study, const Layout& layout) {
  if (!layout.screens.empty()) {
    return 0;
  }
  double selves = 1;
  for (const int side : {0, 1}) {
    selves *= self_inductance(layout.pair.centres[side].imag(),
                              study.cables[layout.pair.cables[side]].radius.constant);
  }
  return study.line.permittivity.constant * kernels::kMu0 * kernels::kEpsilon0 * layout.mutual /
         (selves - layout.mutual * layout.mutual);
}

std::vector<std::string> unmet_by(const Study& study, const Layout& layout) {
  const CablePair& pair = layout.pair;
  std::vector<std::string> unmet = unmet_by_any_form(study, pair);
  if (pair.distance < 2 * (pair.outlines[0] + pair.outlines[1]) ||
      pair.centres[0].imag() < 2 * pair.outlines[0] ||
      pair.centres[1].imag() < 2 * pair.outlines[1]) {
    unmet.emplace_back(
        "It is for thin cables, but these are within their own width of each other or their "
        "images in the plane.");
  }
  const auto is_bond = [](const Impedance& end) { return std::abs(impedance(end, 1e9)) < 1e-6; };
  for (const Screen& screen : layout.screens) {
    const Conductor& conductor = study.conductors[screen.conductor];
    const Shield& shield = study.cables[conductor.cable].shields[conductor.shield];
    if (!is_bond(shield.near) || !is_bond(shield.far)) {
      unmet.push_back(
          fmt::format("It takes {} to be bonded to the plane at both ends.", conductor.name));
    }
    if (shield.kind != Shield::Kind::transfer) {
      unmet.push_back(fmt::format("Its regions leave out the skin effect in {}.", conductor.name));
    }
    if (layout.screens.size() == 2 && screen.length > pair.length && !layout.nested) {
      unmet.push_back(
          fmt::format("It takes {} to end where the other shield does.", conductor.name));
    }
  }
  return unmet;
}

Formula named(const Layout& layout) {
  const std::string mutual = "l_m = (μ/4π) ln(1 + 4h²/d²)";
  const std::string self = ", where l = (μ/2π) ln(2h/r) is a shield's own inductance";
  if (layout.screens.empty()) {
    return {"no_shield", "Two wires, no shield", mutual + " and c_m = με l_m / (l₁ l₂ − l_m²)"};
  }
  if (layout.screens.size() == 1) {
    return {"one_shield", "One shield", mutual + " × Z_T / (Z_T + jωl)" + self};
  }
  const std::string both = mutual + " × Z₁Z₂ / ((Z₁ + jωl₁)(Z₂ + jωl₂) − ";
  if (layout.nested) {
    return {"double_shield", "A double shield", both + "(jωl₂)²)" + self};
  }
  return {"shield_on_each", "A shield on each wire", both + "(jωl₁₂)²)" + self};
}

}  // namespace

std::string shield_form_obstacle(const Study& study) {
  const Crosstalk& crosstalk = study.crosstalks.front();
  if (study.line.reference != Line::Reference::plane) {
    return "the wires do not lie over a plane";
  }
  if (study.cables[cable_of(study, crosstalk.culprit)].shields.size() +
          study.cables[cable_of(study, crosstalk.victim)].shields.size() >
      2) {
    return "more than two shields lie between the wires";
  }
  return {};
}

ShieldForm shield_form(const Plan& plan, const LineTotals& totals) {
  const Layout layout = layout_of(plan, totals);
  const double henries = layout.pair.length * layout.mutual;
  const double farads = layout.pair.length * mutual_capacitance(plan.study(), layout);
  ShieldForm form{named(layout)};
  form.formula.unmet = unmet_by(plan.study(), layout);
  form.formula.parts = [=, &totals](double frequency) {
    return couple_circuits(plan.study(), frequency, henries * leakage(layout, totals, frequency),
                           farads);
  };
  if (layout.screens.empty() || layout.screens.front().resistance > 0) {
    form.transitions = transitions_of(plan.study(), layout);
    form.asymptote = [=, transitions = form.transitions](double frequency) {
      return couple_circuits(plan.study(), frequency,
                             henries * asymptotic_leakage(transitions, frequency), farads);
    };
  }
  return form;
}

}  // namespace xtalk::analysis
