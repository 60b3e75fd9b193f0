// A kernel's number type is a plain float or double on the GPU, and a vector of them on the CPU.
#pragma once

#include <cmath>
#include <type_traits>

#include "kernels/base/assert.hpp"
#include "kernels/base/complex.hpp"

namespace xtalk::kernels {

template <class T>
struct ScalarOf {
  using Type = typename T::value_type;
};
template <>
struct ScalarOf<float> {
  using Type = float;
};
template <>
struct ScalarOf<double> {
  using Type = double;
};
template <class T>
using Scalar = typename ScalarOf<T>::Type;

template <class T>
inline constexpr int kLanes = sizeof(T) / sizeof(Scalar<T>);

// Arrays that vectors run over are padded to a multiple of this.
inline constexpr int kWidestLanes = 16;

inline namespace XT_TARGET {

XT_INLINE int groups_of(int size, int count) { return (count + size - 1) / size; }
XT_INLINE int padded(int count) { return groups_of(kWidestLanes, count) * kWidestLanes; }

XT_INLINE float select(bool condition, float yes, float no) { return condition ? yes : no; }
XT_INLINE double select(bool condition, double yes, double no) { return condition ? yes : no; }
XT_INLINE int select(bool condition, int yes, int no) { return condition ? yes : no; }

template <class Mask, class T>
XT_INLINE Complex<T> choose(const Mask& condition, const Complex<T>& yes, const Complex<T>& no) {
  return {select(condition, yes.re, no.re), select(condition, yes.im, no.im)};
}
// By value, since device code cannot refer to a constant of the host.
template <class T>
XT_INLINE T smaller(T a, Same<T> b) {
  return select(b < a, b, a);
}
template <class T>
XT_INLINE T larger(T a, Same<T> b) {
  return select(a < b, b, a);
}
template <class T>
XT_INLINE T clamped(T a, Same<T> low, Same<T> high) {
  return smaller(larger(a, low), high);
}

// The same number in every lane.
template <class T>
XT_INLINE T broadcast(double value) {
  return T(static_cast<Scalar<T>>(value));
}
template <class T, class Real>
XT_INLINE Complex<T> broadcast(const Complex<Real>& value) {
  return {T(static_cast<Scalar<T>>(value.re)), T(static_cast<Scalar<T>>(value.im))};
}
template <class T>
XT_INLINE Complex<T> from_real(const T& value) {
  return {value, broadcast<T>(0)};
}
template <class T>
XT_INLINE Complex<T> complex_zero() {
  return from_real(broadcast<T>(0));
}

template <class T>
XT_INLINE T load(const Scalar<T>* from) {
  if constexpr (kLanes<T> == 1) {
    return *from;
  } else {
    return T::load_unaligned(from);
  }
}
template <class T>
XT_INLINE void store(const T& value, Scalar<T>* to) {
  if constexpr (kLanes<T> == 1) {
    *to = value;
  } else {
    value.store_unaligned(to);
  }
}

template <class Mask>
XT_INLINE bool in_any_lane(const Mask& condition) {
  if constexpr (std::is_same_v<Mask, bool>) {
    return condition;
  } else {
    return any(condition);
  }
}

XT_INLINE void prefetch([[maybe_unused]] const void* address) {
#ifndef __CUDA_ARCH__
  __builtin_prefetch(address);
#endif
}

// The lanes of a number, one by one.
template <class T>
struct LaneArray {
  Scalar<T> lane[kLanes<T>];
};
template <class T>
XT_INLINE LaneArray<T> split(const T& value) {
  LaneArray<T> lanes;
  store(value, lanes.lane);
  return lanes;
}
template <class T>
XT_INLINE void set_lane(T& value, int lane, double to) {
  LaneArray<T> lanes = split(value);
  lanes.lane[lane] = static_cast<Scalar<T>>(to);
  value = load<T>(lanes.lane);
}
template <class T>
XT_INLINE void set_lane(Complex<T>& value, int lane, const Phasor& to) {
  set_lane(value.re, lane, to.re);
  set_lane(value.im, lane, to.im);
}

// a / |a|, or 1 for a = 0.
template <class T>
XT_INLINE Complex<T> phase_of(const Complex<T>& a) {
  const T size = magnitude(a);
  const auto nonzero = size > broadcast<T>(0);
  return choose(nonzero, a / select(nonzero, size, broadcast<T>(1)), from_real(broadcast<T>(1)));
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
