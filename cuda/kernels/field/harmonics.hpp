// The multipole expansion of the potential between two cylinders.
//
// Put a point of each at w + rho X, where |rho| is the coated radius and its angle the cylinder's
// own. The potential of a line charge is then a constant plus the real part of
// -ln(1 - aX - bY - eXY), and so is minus that of its image, with Y conjugated. The coefficient of
// X^m Y^k couples harmonic m of the first cylinder to harmonic k of the second.
#pragma once

#include "kernels/base/lanes.hpp"
#include "kernels/model/model.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

template <class T>
struct Translation {
  T distance_squared;
  Complex<T> a;
  Complex<T> b;
  Complex<T> e;
};

template <class T>
XT_INLINE Translation<T> direct(const Complex<T>& apart, const Complex<T>& first_rho,
                                const Complex<T>& second_rho) {
  const Complex<T> reciprocal = inverse(apart);
  return {norm(apart), -(first_rho * reciprocal), second_rho * reciprocal, complex_zero<T>()};
}

template <class T>
XT_INLINE Translation<T> plane_image(const Complex<T>& first, const Complex<T>& first_rho,
                                     const Complex<T>& second, const Complex<T>& second_rho) {
  return direct(first - conj(second), first_rho, conj(second_rho));
}

// The image's distance is |R^2 - w conj(w')| / R.
template <class T>
XT_INLINE Translation<T> tube_image(const T& radius, const Complex<T>& first,
                                    const Complex<T>& first_rho, const Complex<T>& second,
                                    const Complex<T>& second_rho) {
  const T per_radius = inverse(radius);
  const Complex<T> apart = -(first * conj(second) * per_radius) + radius;
  const Complex<T> reciprocal = inverse(apart) * per_radius;
  const Complex<T> scaled = first_rho * reciprocal;
  return {norm(apart), scaled * conj(second), first * conj(second_rho) * reciprocal,
          scaled * conj(second_rho)};
}

// An order is an int, or this type, for which the loops over harmonics unroll.
template <int kOrder>
struct FixedOrder {
  XT_INLINE constexpr operator int() const { return kOrder; }
};

template <class Work>
XT_INLINE void each_harmonic(int order, const Work& work) {
  for (int m = 1; m <= order; ++m) {
    work(m);
  }
}
template <int kOrder, class Work>
XT_INLINE void each_harmonic(FixedOrder<kOrder> /*order*/, const Work& work) {
  if constexpr (kOrder > 0) {
    each_harmonic(FixedOrder<kOrder - 1>{}, work);
    work(kOrder);
  }
}

// Fixed orders pay on vector lanes, and in a GPU's single precision.
template <class T>
#ifdef XT_GPU
inline constexpr bool kFixesOrders = std::is_same_v<T, float>;
#else
inline constexpr bool kFixesOrders = kLanes<T> > 1;
#endif

// Calls work(order), with the usual orders fixed where that pays.
inline constexpr int kHighestFixedOrder = 7;
template <int kLowest, int kHighest, class T, class Work>
XT_INLINE void with_order(int order, const Work& work) {
  if constexpr (!kFixesOrders<T> || kLowest > kHighest) {
    work(order);
  } else if (order == kLowest) {
    work(FixedOrder<kLowest>{});
  } else {
    with_order<kLowest + 1, kHighest, T>(order, work);
  }
}

// Calls visit(m, k, coefficient) for all m, k <= order but (0, 0), for a translation without e.
// The coefficient is a^m b^k (m + k - 1)! / (m! k!).
template <class T, class Order, class Visit>
XT_INLINE void expand_binomial(const Translation<T>& translation, Order order, const Visit& visit) {
  using Real = Scalar<T>;
  // An array can stay in registers only at a fixed order. At any other the powers are found anew.
  constexpr bool kKept = !std::is_same_v<Order, int>;
  Complex<T> powers[kKept ? kHighestFixedOrder + 1 : 1] = {};
  const auto next_power = [&](int k, bool known) XT_INLINE_LAMBDA {
    Complex<T>& power = powers[kKept ? k : 0];
    if (!(kKept && known)) {
      power = k == 1 ? translation.b : powers[kKept ? k - 1 : 0] * translation.b;
    }
    return power;
  };
  each_harmonic(order, [&](int k) XT_INLINE_LAMBDA {
    visit(0, k, next_power(k, false) * T(Real(1) / Real(k)));
  });
  Complex<T> power = translation.a;
  each_harmonic(order, [&](int m) XT_INLINE_LAMBDA {
    power = m == 1 ? power : power * translation.a;
    Real factor = Real(1) / Real(m);
    visit(m, 0, power * T(factor));
    each_harmonic(order, [&](int k) XT_INLINE_LAMBDA {
      factor *= Real(m + k - 1) / Real(k);
      visit(m, k, power * next_power(k, true) * T(factor));
    });
  });
}

// The same for any translation. F = m times the coefficient obeys
// F(m, k) = a F(m-1, k) + b F(m, k-1) + e F(m-1, k-1).
template <class T, class Visit>
XT_INLINE void expand_bilinear(const Translation<T>& translation, int order, const Visit& visit) {
  using Real = Scalar<T>;
  Complex<T> row[kMaxOrder + 1];
  Complex<T> power = row[0] = from_real(broadcast<T>(1));
  for (int k = 1; k <= order; ++k) {
    power = power * translation.b;
    row[k] = complex_zero<T>();
    visit(0, k, power * T(Real(1) / Real(k)));
  }
  for (int m = 1; m <= order; ++m) {
    const T per_m(Real(1) / Real(m));
    Complex<T> above = row[0];
    Complex<T> entry = row[0] = above * translation.a;
    visit(m, 0, entry * per_m);
    for (int k = 1; k <= order; ++k) {
      entry = add_product(add_product(entry * translation.b, row[k], translation.a), translation.e,
                          above);
      above = row[k];
      row[k] = entry;
      visit(m, k, entry * per_m);
    }
  }
}

// The layered model: the potential across one wire's coat, toward the plane or the tube's wall,
// from a unit charge on a wire. As in Sun et al., the wire has the potential of its centre. A
// wire's own direct part is left out. In a tube, `tube_radius` > 0.
template <class T>
XT_APART T potential_across_coat(double tube_radius, const Complex<T>& charge,
                                 const Complex<T>& wire, double coated, bool own) {
  using std::log;
  const Complex<T> none = complex_zero<T>();
  const Complex<T> outward = tube_radius > 0 ? phase_of(wire) : broadcast<T>(Phasor{0, -1});
  const auto ratio = [&](double reach) {
    const Complex<T> point = wire + outward * broadcast<T>(reach);
    const T image =
        tube_radius > 0
            ? tube_image(broadcast<T>(tube_radius), point, none, charge, none).distance_squared
            : norm(point - conj(charge));
    return own ? image : image / norm(point - charge);
  };
  return broadcast<T>(0.5) * log(ratio(0) / ratio(coated));
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
