// The impedance per metre that finite conductivity adds: within a wire, a plane and a tube.
// A perfect conductor has an infinite conductivity, and adds none.
#pragma once

#include <complex>
#include <vector>

namespace xtalk::reference {

// The field in a conductor falls as exp(-gamma depth).
std::complex<double> diffusion_constant(double conductivity, double omega);

// Of an isolated round wire.
std::complex<double> wire_impedance(double radius, double conductivity, double omega);

// What a wire's eddy currents send back for each magnetic harmonic that comes in, from the first to
// `order`: 0 at direct current, and -1 if the field cannot enter.
std::vector<std::complex<double>> wire_answers(double radius, double conductivity, double omega,
                                               int order);

// Between the line currents at two points x + jy above Carson's half space y < 0.
std::complex<double> plane_impedance(std::complex<double> first, std::complex<double> second,
                                     double conductivity, double omega);

// Between two line currents in a pipe around the origin, whose wall is infinitely thick.
std::complex<double> tube_impedance(std::complex<double> first, std::complex<double> second,
                                    double radius, double conductivity, double omega);

}  // namespace xtalk::reference
