// Why a crosstalk is what it is: the low-frequency formulas, each beside the full solution.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "engine/devices.hpp"
#include "engine/zero_response.hpp"
#include "tasks/analysis/agreement.hpp"
#include "tasks/analysis/exponents.hpp"
#include "tasks/analysis/nominal.hpp"
#include "tasks/analysis/parts.hpp"
#include "tasks/analysis/shield_forms.hpp"

namespace xtalk::analysis {

struct Approximation {
  std::string name;  // these four as in Formula
  std::string title;
  std::string expression;
  std::vector<std::string> unmet;
  std::vector<EndParts> parts;               // by frequency
  std::array<std::optional<Band>, 2> holds;  // by end
};

// A stretch between two transitions, with the levels at one frequency in its middle.
struct Region {
  Band band;  // from 0, or to infinity, for the outer ones
  int slope_db_per_decade = 0;
  double frequency = 0;
  std::array<double, 2> asymptote{};  // magnitudes, by end
  std::array<double, 2> full{};       // NaN beyond the sweep
};

struct Explanation {
  std::string crosstalk;
  std::vector<double> frequencies;
  std::size_t chosen = 0;  // the frequency of the exponents, among them
  Magnitudes full;
  std::array<Zero, 2> zero{};                 // by end, at the chosen frequency
  std::vector<Approximation> approximations;  // the first-order result first, if there is one
  std::vector<std::string> left_out;          // which formulas do not apply and why, as sentences
  std::vector<Exponent> exponents;
  std::vector<Transition> transitions;
  std::vector<Region> regions;
  Magnitudes asymptote;  // empty without regions
  std::vector<std::string> warnings;
};

// Without a frequency it takes the study's lowest, or a lower one if the line is not short there.
Explanation explain(const Study& study, int crosstalk, std::optional<double> frequency,
                    const DeviceChoice& device);

// The magnitude of an approximation's total, by frequency.
std::vector<double> magnitudes(const Approximation& approximation, int end);

}  // namespace xtalk::analysis
