#include "backends/reference/sparse.hpp"

#include <Eigen/SparseLU>
#include <algorithm>

namespace xtalk::reference {

void SparseSystem::add(int row, int column, Complex value) {
  if (row >= 0 && column >= 0 && value != 0.0) {
    terms_.push_back({row, column, value});
  }
}

// Pivots are chosen among rows of like size. A weak crosstalk is small beside the other unknowns,
// and gets its own digits from one step of refinement.
Matrix SparseSystem::solve() const {
  Eigen::VectorXd sizes = Eigen::VectorXd::Zero(right_.rows());
  for (const Term& term : terms_) {
    sizes[term.row] = std::max(sizes[term.row], std::norm(term.value));
  }
  const Eigen::VectorXd scales = sizes.cwiseSqrt().cwiseInverse();
  std::vector<Eigen::Triplet<Complex>> triplets;
  triplets.reserve(terms_.size());
  for (const Term& term : terms_) {
    triplets.emplace_back(term.row, term.column, term.value * scales[term.row]);
  }
  Eigen::SparseMatrix<Complex> matrix(right_.rows(), right_.rows());
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  const Eigen::SparseLU<Eigen::SparseMatrix<Complex>> factors(matrix);
  if (factors.info() != Eigen::Success) {
    throw Unsolvable("the network has no single solution");
  }
  const Matrix right = scales.asDiagonal() * right_;
  const Matrix first = factors.solve(right);
  const Matrix residual = right - matrix * first;
  const Matrix correction = factors.solve(residual);
  return first + correction;
}

}  // namespace xtalk::reference
