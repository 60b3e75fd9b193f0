#include "backends/reference/matrix.hpp"

#include <Eigen/LU>

namespace xtalk::reference {
namespace {

template <class Dense>
Dense solve_in_place(Dense system, const Dense& right) {
  return Eigen::PartialPivLU<Eigen::Ref<Dense>>(system).solve(right);
}

}  // namespace

Matrix product(const Matrix& left, const Matrix& right) { return left * right; }

Matrix solve(Matrix system, const Matrix& right) {
  if (system.imag().isZero(0) && right.imag().isZero(0)) {
    return solve_in_place<Eigen::MatrixXd>(system.real(), right.real()).cast<Complex>();
  }
  return solve_in_place(std::move(system), right);
}

Matrix inverse(const Matrix& matrix) {
  return solve(matrix, Matrix::Identity(matrix.rows(), matrix.cols()));
}

void add_between(Matrix& matrix, const std::vector<int>& rows, const std::vector<int>& columns,
                 Complex value) {
  for (const int row : rows) {
    for (const int column : columns) {
      matrix(row, column) += value;
    }
  }
}

}  // namespace xtalk::reference
