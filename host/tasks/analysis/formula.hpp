// What the closed forms share: two circuits, their terminations, and the assumptions behind both.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "plan/plan.hpp"
#include "tasks/analysis/nominal.hpp"
#include "tasks/analysis/parts.hpp"

namespace xtalk::analysis {

struct Formula {
  std::string name;                // for scripts: "pairs_over_plane"
  std::string title;               // "Two pairs over a plane"
  std::string expression;          // for people; may be empty
  std::vector<std::string> unmet;  // assumptions that the study does not meet, as sentences
  std::function<EndParts(double frequency)> parts;
};

// The culprit and the victim of a nominal study, where they run side by side.
struct CablePair {
  std::array<int, 2> cables;  // culprit, victim
  std::array<Complex, 2> centres;
  std::array<double, 2> outlines;  // radii
  std::array<double, 2> angles;    // of a pair's wires
  double distance = 0;
  double length = 0;  // that they share
};

CablePair cable_pair(const Plan& plan);

// Why no closed form can describe a nominal study's crosstalk; empty if one may.
std::string closed_form_obstacle(const Study& study);

// Of straight, bare cables that are alone with a perfect reference.
std::vector<std::string> unmet_by_any_form(const Study& study, const CablePair& pair);

// The crosstalk between two short circuits that couple by a mutual inductance and capacitance.
EndParts couple_circuits(const Study& study, double frequency, Complex henries, double farads);

}  // namespace xtalk::analysis
