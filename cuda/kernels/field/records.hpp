// The matrices per unit length at one place, packed, in the line's coordinates.
#pragma once

#include "kernels/model/sample.hpp"

namespace xtalk::kernels {

// A record holds these packed matrices. The first two are in series, and the rest in shunt. The
// complex capacitance is C - j loss; the products correct the ladder's dispersion.
enum class Part { inductance, lcl, capacitance, clc, loss };
inline constexpr int kParts = 5;

template <class Real>
struct Records {
  Real* values;
  int stride;  // of a matrix

  XT_INLINE Real* operator()(int record, Part part = Part::inductance) const {
    return values + (static_cast<std::size_t>(record) * kParts + static_cast<int>(part)) * stride;
  }
  [[nodiscard]] XT_INLINE Records from(int record) const { return {(*this)(record), stride}; }
};

inline namespace XT_TARGET {

template <class Real>
XT_FUNCTION Records<Real> carve_records(const Model& model, int count, Arena& arena) {
  const int stride = padded(triangle(model.coordinates.size));
  return {arena.take<Real>(static_cast<std::size_t>(count) * kParts * stride), stride};
}

// One entry of W^T M W, where two lists of terms are columns of W, and matrix(i, j) gives M.
template <class T, class Matrix>
XT_INLINE auto project(const Model& model, const Range& first, const Range& second,
                       const Matrix& matrix) {
  XT_ASSERT(first.size() > 0 && second.size() > 0);
  const auto term = [&](int a, int b) {
    return matrix(model.terms[a].index, model.terms[b].index) *
           broadcast<T>(model.terms[a].weight * model.terms[b].weight);
  };
  const auto row = [&](int a) {
    auto sum = term(a, second.begin);
    for (int b = second.begin + 1; b < second.end; ++b) {
      sum += term(a, b);
    }
    return sum;
  };
  auto sum = row(first.begin);
  for (int a = first.begin + 1; a < first.end; ++a) {
    sum += row(a);
  }
  return sum;
}

// One entry of a given matrix, in the line's coordinates. Series and shunt ones transform apart.
XT_FUNCTION double given_entry(const Model& model, const Sample& sample, const Table<Value>& matrix,
                               bool shunt, int row, int column) {
  const auto terms = [&](int index) {
    return shunt ? model.coordinates[index].given_charge : model.coordinates[index].bodies;
  };
  return matrix.size == 0 ? 0
                          : project<double>(model, terms(row), terms(column), [&](int i, int j) {
                              return sample(matrix[packed(i, j)]);
                            });
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
