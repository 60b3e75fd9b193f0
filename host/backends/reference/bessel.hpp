// Modified Bessel functions of a complex argument x with Re x > 0, in forms that cannot overflow.
#pragma once

#include <complex>
#include <vector>

namespace xtalk::reference {

// I_(n+1)(x) / I_n(x), for n from 0 to `last`.
std::vector<std::complex<double>> bessel_i_ratios(std::complex<double> x, int last);

// K_(n+1)(x) / K_n(x), for n from 0 to `last`.
std::vector<std::complex<double>> bessel_k_ratios(std::complex<double> x, int last);

// exp(x) K_n(x).
std::complex<double> scaled_bessel_k(int n, std::complex<double> x);

}  // namespace xtalk::reference
