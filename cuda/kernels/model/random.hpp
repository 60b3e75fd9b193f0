// Random numbers as a function of what they are for, and the distributions that they feed.
#pragma once

#include <cmath>
#include <cstdint>

#ifdef __CUDACC__
#define R123_CUDA_DEVICE __host__ __device__
#endif
#define R123_USE_SSE 0
#include <Random123/philox.h>

#include "kernels/base/lanes.hpp"
#include "kernels/model/model.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

// The key stands for the seed and a path; the number is the realisation's.
class RandomStream {
 public:
  XT_INLINE RandomStream(std::uint64_t key, std::uint64_t number, std::uint32_t attempt)
      : key_{{low(key), low(key >> 32)}}, counter_{{low(number), low(number >> 32), attempt, 0}} {}

  // Two independent numbers, uniform strictly between 0 and 1.
  XT_INLINE Phasor uniforms() {
    const philox4x32_ctr_t bits = philox4x32_R(10, counter_, key_);
    ++counter_.v[3];
    return {to_unit(bits.v[0], bits.v[1]), to_unit(bits.v[2], bits.v[3])};
  }

  // Two independent standard normal numbers, by Box and Muller's method.
  XT_INLINE Phasor normals() {
    const Phasor unit = uniforms();
    return unit_phasor(2 * kPi * unit.im) * std::sqrt(-2 * std::log(unit.re));
  }

  XT_INLINE Phasor in_unit_disc() {
    const Phasor unit = uniforms();
    return unit_phasor(2 * kPi * unit.im) * std::sqrt(unit.re);
  }

 private:
  static XT_INLINE std::uint32_t low(std::uint64_t bits) {
    return static_cast<std::uint32_t>(bits);
  }
  static XT_INLINE double to_unit(std::uint64_t high, std::uint64_t low) {
    return (static_cast<double>(high << 20 | low >> 12) + 0.5) * 0x1p-52;
  }

  philox4x32_key_t key_;
  philox4x32_ctr_t counter_;
};

XT_FUNCTION double normal_distribution(double x) { return std::erfc(-x / std::sqrt(2.0)) / 2; }

// Abramowitz and Stegun's 26.2.22, polished by Halley's method.
XT_FUNCTION double normal_quantile(double probability) {
  if (probability == 0.5) {
    return 0;
  }
  const double tail = larger(smaller(probability, 1 - probability), 1e-300);
  const double t = std::sqrt(-2 * std::log(tail));
  double x = (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t)) - t;
  for (int round = 0; round < 2; ++round) {
    const double step = (normal_distribution(x) - tail) * std::sqrt(2 * kPi) * std::exp(x * x / 2);
    x -= step / (1 + x * step / 2);
  }
  return probability < 0.5 ? x : -x;
}

// The value at which a parameter's distribution function is `unit`.
XT_FUNCTION double quantile(const ParameterSpec& spec, const double* choices, double unit) {
  using Kind = ParameterSpec::Kind;
  if (spec.kind == Kind::uniform) {
    return spec.first + unit * (spec.second - spec.first);
  }
  if (spec.kind == Kind::loguniform) {
    return spec.first * std::pow(spec.second / spec.first, unit);
  }
  if (spec.kind == Kind::choice) {
    const int count = spec.choices.end - spec.choices.begin;
    return choices[spec.choices.begin + clamped(static_cast<int>(unit * count), 0, count - 1)];
  }
  const double deviation =
      spec.second * normal_quantile(spec.unit_min + unit * (spec.unit_max - spec.unit_min));
  const double value =
      spec.kind == Kind::normal ? spec.first + deviation : spec.first * std::exp(deviation);
  return clamped(value, spec.min, spec.max);
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
