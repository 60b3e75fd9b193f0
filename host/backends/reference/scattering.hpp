// The S-parameters of one realisation, by the `modal` method.
#pragma once

#include <complex>
#include <string>
#include <vector>

#include "plan/plan.hpp"
#include "plan/realisation.hpp"

namespace xtalk {

struct SParameters {
  std::vector<std::string> ports;  // their names, in order
  double reference_impedance = 50;
  std::vector<double> frequencies;
  std::vector<std::complex<double>> values;  // [frequency][port out][port in]
};

// A port lies between one end of a wire and the line's reference: the near end of every wire in
// the study's order, and then the far ends. Shields and a reference wire have none.
std::vector<std::string> port_names(const Study& study);

// The ports take the place of the wires' terminations, while shields keep theirs and parts stay
// connected. With 0 threads it takes every core. Throws std::runtime_error if the realisation
// cannot be solved.
SParameters s_parameters(const Plan& plan, const Realisation& realisation,
                         double reference_impedance = 50, int threads = 0);

}  // namespace xtalk
