// The reference solver's matrices. The costly templates of Eigen are instantiated once, behind it.
#pragma once

#include <Eigen/Core>
#include <complex>
#include <stdexcept>
#include <vector>

namespace xtalk::reference {

using Complex = std::complex<double>;
using Matrix = Eigen::MatrixXcd;

// The equations of a realisation have no solution, or many.
class Unsolvable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

Matrix product(const Matrix& left, const Matrix& right);

// system^-1 right, in real arithmetic if both are real.
Matrix solve(Matrix system, const Matrix& right);

Matrix inverse(const Matrix& matrix);

// Adds a value to every entry that lies in one of these rows and one of these columns.
void add_between(Matrix& matrix, const std::vector<int>& rows, const std::vector<int>& columns,
                 Complex value);

}  // namespace xtalk::reference
