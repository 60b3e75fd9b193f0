#include "backends/reference/metal.hpp"

#include <algorithm>
#include <cmath>

#include "backends/reference/bessel.hpp"
#include "kernels/base/portable.hpp"

namespace xtalk::reference {
namespace {

using Complex = std::complex<double>;
using kernels::kMu0;
using kernels::kPi;

constexpr double kNegligibleExponent = 40;

// int exp(-s k) / (k + sqrt(k^2 + gamma^2)) dk from 0 to infinity, for Re s > 0.
Complex carson_integral(Complex s, Complex gamma) {
  if (std::abs(gamma * s) > 40) {
    const Complex u = 1.0 / (gamma * s);
    const Complex square = u * u;
    return u * (1.0 - u + square * (1.0 + square * (-3.0 + square * (45.0 - 1575.0 * square))));
  }
  // The trapezoidal rule in ln k, along a ray that damps the oscillation and stays clear of the
  // branch point at -45 degrees.
  constexpr double kStep = 0.125;
  const double growth = std::exp(kStep);
  const double start = 1e-10 * std::min(std::abs(gamma), 1 / std::abs(s));
  Complex sum = 0;
  for (Complex k = std::polar(start, -std::arg(s) / 4); (s * k).real() < kNegligibleExponent;
       k *= growth) {
    sum += k * std::exp(-s * k) / (k + std::sqrt(k * k + gamma * gamma));
  }
  return kStep * sum;
}

}  // namespace

Complex diffusion_constant(double conductivity, double omega) {
  return std::sqrt(Complex(0, omega * kMu0 * conductivity));
}

Complex wire_impedance(double radius, double conductivity, double omega) {
  if (std::isinf(conductivity)) {
    return 0;
  }
  const Complex gamma = diffusion_constant(conductivity, omega);
  return gamma / (2 * kPi * radius * conductivity * bessel_i_ratios(gamma * radius, 0)[0]);
}

// -I_(m+1)(gamma a) / I_(m-1)(gamma a)
std::vector<Complex> wire_answers(double radius, double conductivity, double omega, int order) {
  std::vector<Complex> answers(order, -1.0);
  if (!std::isinf(conductivity)) {
    const auto ratios = bessel_i_ratios(diffusion_constant(conductivity, omega) * radius, order);
    for (int m = 1; m <= order; ++m) {
      answers[m - 1] = -ratios[m] * ratios[m - 1];
    }
  }
  return answers;
}

Complex plane_impedance(Complex first, Complex second, double conductivity, double omega) {
  if (std::isinf(conductivity)) {
    return 0;
  }
  const Complex gamma = diffusion_constant(conductivity, omega);
  const Complex s(first.imag() + second.imag(), first.real() - second.real());
  return Complex(0, omega * kMu0 / (2 * kPi)) *
         (carson_integral(s, gamma) + carson_integral(std::conj(s), gamma));
}

// Harmonic n of the field adds 2 Re(w1 conj(w2) / R^2)^n / (2 n + x K_(n-1)(x) / K_n(x)).
Complex tube_impedance(Complex first, Complex second, double radius, double conductivity,
                       double omega) {
  if (std::isinf(conductivity)) {
    return 0;
  }
  const Complex x = diffusion_constant(conductivity, omega) * radius;
  const Complex ratio = first * std::conj(second) / (radius * radius);
  Complex bessel = 1.0 / bessel_k_ratios(x, 0)[0];
  Complex sum = bessel / x;
  Complex power = ratio;
  for (int n = 1; std::norm(power) > 1e-26; ++n) {
    const Complex denominator = 2.0 * n + x * bessel;
    sum += 2 * power.real() / denominator;
    bessel = x / denominator;
    power *= ratio;
  }
  return Complex(0, omega * kMu0 / (2 * kPi)) * sum;
}

}  // namespace xtalk::reference
