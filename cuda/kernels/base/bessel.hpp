// Modified Bessel functions of a real argument, on any number type. The polynomials are Abramowitz
// and Stegun's 9.8.1 to 9.8.8, good to 2e-7.
#pragma once

#include "kernels/base/lanes.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

template <class T>
struct BesselK {
  T k0;
  T x_k1;  // x K1(x), which is 1 at 0
};

template <class T, class... Rest>
XT_INLINE T polynomial(const T& x, double first, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return broadcast<T>(first);
  } else {
    return broadcast<T>(first) + x * polynomial(x, rest...);
  }
}

// Of x, given its square.
template <class T>
XT_APART BesselK<T> bessel_k(const T& squared) {
  using std::exp;
  using std::log;
  using std::sqrt;
  const T four = broadcast<T>(4);
  BesselK<T> result{broadcast<T>(0), broadcast<T>(0)};
  if (in_any_lane(squared < four)) {
    const T y = smaller(squared, four) * broadcast<T>(0.25);
    const T t = y * broadcast<T>(4 / (3.75 * 3.75));
    const T half_log = broadcast<T>(0.5) * log(y);
    result = {polynomial(y, -0.57721566, 0.42278420, 0.23069756, 0.03488590, 0.00262698, 0.00010750,
                         0.00000740) -
                  half_log * polynomial(t, 1, 3.5156229, 3.0899424, 1.2067492, 0.2659732, 0.0360768,
                                        0.0045813),
              polynomial(y, 1, 0.15443144, -0.67278579, -0.18156897, -0.01919402, -0.00110404,
                         -0.00004686) +
                  half_log * four * y *
                      polynomial(t, 0.5, 0.87890594, 0.51498869, 0.15084934, 0.02658733, 0.00301532,
                                 0.00032411)};
  }
  if (const auto far = squared >= four; in_any_lane(far)) {
    const T x = sqrt(clamped(squared, four, broadcast<T>(3600)));
    const T z = broadcast<T>(2) / x;
    const T scale = exp(-x) * sqrt(z * broadcast<T>(0.5));
    result = {select(far,
                     scale * polynomial(z, 1.25331414, -0.07832358, 0.02189568, -0.01062446,
                                        0.00587872, -0.00251540, 0.00053208),
                     result.k0),
              select(far,
                     scale * x *
                         polynomial(z, 1.25331414, 0.23498619, -0.03655620, 0.01504268, -0.00780353,
                                    0.00325614, -0.00068245),
                     result.x_k1)};
  }
  return result;
}

XT_FUNCTION double bessel_i0(double x) {
  double sum = 1;
  double term = 1;
  for (int k = 1; term > 1e-9 * sum; ++k) {
    sum += term *= x * x / (4 * k * k);
  }
  return sum;
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
