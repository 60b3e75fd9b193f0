// A study's nominal realisation: every parameter at its median, and the paths of realisation 0.
#pragma once

#include <array>
#include <complex>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "engine/devices.hpp"
#include "plan/plan.hpp"
#include "study/study.hpp"

namespace xtalk::analysis {

using Complex = std::complex<double>;

inline constexpr int kNear = 0;
inline constexpr int kFar = 1;
inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

// The study with constants in place of its parameters and one crosstalk, to be solved in double
// precision and within 0.1 dB at most. Adds to `warnings` if the medians are not possible together.
Study nominal_study(const Study& study, int crosstalk, std::vector<std::string>& warnings);

// Nothing if cables collide or leave their space.
std::optional<Plan> try_plan(const Study& study, const Resolution& resolution);

// The same, with the resolution that meets the study's tolerance.
std::optional<Plan> try_make_plan(const Study& study, int threads);

// The magnitudes of a nominal study's crosstalk, by end and frequency; NaN if it cannot be solved.
using Magnitudes = std::array<std::vector<double>, 2>;
Magnitudes solve_nominal(const Plan& plan, const DeviceChoice& device);

// Of a termination in a nominal study. Always finite and never zero: an open is 1e30 ohm or more,
// and a short 1e-20 ohm.
Complex impedance(const Impedance& termination, double omega);

// Whether a termination blocks direct current, and whether it passes it without loss.
bool blocks_dc(const Impedance& termination);
bool shorts_dc(const Impedance& termination);

int cable_of(const Study& study, const Circuit& circuit);

// Where a cable of a nominal study begins and ends.
std::array<double, 2> extent_of(const Study& study, int cable);

// The centre x + jy of a cable of a nominal study, or of the bundle if that places it.
Complex centre_of(const Study& study, int cable);

bool wanders(const Study& study, int cable);

// Whether any cable twists or wanders.
bool varies_along(const Study& study);

double decibels(double magnitude);
std::vector<double> levels_db(const std::vector<double>& magnitudes);
double angular(double frequency);

}  // namespace xtalk::analysis
