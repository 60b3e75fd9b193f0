// The weights by which a few equally spaced elements interpolate the waves between them.
#pragma once

#include "kernels/base/lanes.hpp"

namespace xtalk::kernels {

inline constexpr int kStencil = 6;

// Each element's weight as a polynomial in the distance from the stencil's middle.
struct Stencil {
  double terms[kStencil][kStencil];  // [power][element]
};

inline namespace XT_TARGET {

// Lagrange's polynomial for one of `count` elements, plus `curvature` times its second derivative,
// which is taken by differences over half a step.
XT_FUNCTION void write_weight(int count, int element, double curvature, Stencil& stencil) {
  const auto term = [&](int power) -> double& { return stencil.terms[power][element]; };
  for (int power = 0; power < kStencil; ++power) {
    term(power) = power == 0 && element < count ? 1 : 0;
  }
  for (int other = 0; other < count; ++other) {
    const double root = other - (count - 1) / 2.0;
    for (int power = kStencil - 1; power >= 0 && other != element; --power) {
      term(power) = ((power > 0 ? term(power - 1) : 0) - root * term(power)) / (element - other);
    }
  }
  for (int power = 0; power + 2 < kStencil; ++power) {
    const double fourth =
        power + 4 < kStencil ? term(power + 4) * (power + 3) * (power + 4) / 48 : 0;
    term(power) += curvature * (power + 1) * (power + 2) * (term(power + 2) + fourth);
  }
}

template <class Real>
XT_INLINE void weigh(const Stencil& stencil, double from_middle, double scale, Real* weights) {
  XT_UNROLL
  for (int element = 0; element < kStencil; ++element) {
    double sum = stencil.terms[kStencil - 1][element];
    XT_UNROLL
    for (int power = kStencil - 2; power >= 0; --power) {
      sum = sum * from_middle + stencil.terms[power][element];
    }
    weights[element] = static_cast<Real>(sum * scale);
  }
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
