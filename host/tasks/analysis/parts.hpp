// A low-frequency crosstalk, split by the way in which the two cables couple.
#pragma once

#include <array>
#include <complex>

namespace xtalk::analysis {

struct Parts {
  std::complex<double> inductive;
  std::complex<double> capacitive;        // with any conduction through the dielectric
  std::complex<double> common_impedance;  // through the internal impedance of a shared return
};

using EndParts = std::array<Parts, 2>;  // near, far

inline std::complex<double> total(const Parts& parts) {
  return parts.inductive + parts.capacitive + parts.common_impedance;
}

inline Parts operator/(const Parts& parts, std::complex<double> divisor) {
  return {parts.inductive / divisor, parts.capacitive / divisor, parts.common_impedance / divisor};
}

// What a short or an open leaves of a volt or an ampere is rounding, and stands for zero.
inline std::complex<double> unless_rounding(std::complex<double> value) {
  return std::abs(value) < 1e-17 ? 0 : value;
}

// On a short line the victim's largest value lies at one of its ends.
inline EndParts larger_end(const EndParts& ends) {
  const Parts& larger = std::abs(total(ends[1])) > std::abs(total(ends[0])) ? ends[1] : ends[0];
  return {larger, larger};
}

}  // namespace xtalk::analysis
