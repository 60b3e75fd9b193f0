#include "backends/reference/bessel.hpp"

#include <cmath>

namespace xtalk::reference {

using Complex = std::complex<double>;

// Downward by the recurrence, which forgets its start as exp(-n^2 / x); or the expansion in 1 / x.
std::vector<Complex> bessel_i_ratios(Complex x, int last) {
  const Complex u = 1.0 / x;
  std::vector<Complex> ratios(last + 1);
  if (std::abs(x) > 1e6) {
    for (int n = 0; n <= last; ++n) {
      ratios[n] = 1.0 - u * (n + 0.5) * (1.0 - u * (n - 0.5) / 2.0);
    }
    return ratios;
  }
  Complex ratio = 0;
  for (int n = last + 40 + static_cast<int>(8 * std::sqrt(std::abs(x))); n >= 0; --n) {
    ratio = 1.0 / (2.0 * (n + 1) * u + ratio);
    if (n <= last) {
      ratios[n] = ratio;
    }
  }
  return ratios;
}

std::vector<Complex> bessel_k_ratios(Complex x, int last) {
  std::vector<Complex> ratios{scaled_bessel_k(1, x) / scaled_bessel_k(0, x)};
  for (int n = 1; n <= last; ++n) {
    ratios.push_back(2.0 * n / x + 1.0 / ratios.back());
  }
  return ratios;
}

// The trapezoidal rule on the integral of exp(x - x cosh t) cosh(n t) from 0 to infinity.
Complex scaled_bessel_k(int n, Complex x) {
  constexpr double kNegligibleExponent = 40;
  const double step = 0.15 / std::sqrt(1 + std::abs(x) / 4);
  Complex sum = 0.5;
  double excess = 0;  // cosh t - 1
  for (int node = 1; x.real() * excess < kNegligibleExponent; ++node) {
    excess = 2 * std::pow(std::sinh(node * step / 2), 2);
    sum += std::exp(-x * excess) * std::cosh(n * node * step);
  }
  return step * sum;
}

}  // namespace xtalk::reference
