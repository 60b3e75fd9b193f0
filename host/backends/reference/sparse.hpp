// A sparse system of linear equations with several right sides.
#pragma once

#include <vector>

#include "backends/reference/matrix.hpp"

namespace xtalk::reference {

class SparseSystem {
 public:
  SparseSystem(int unknowns, int sides) : right_(Matrix::Zero(unknowns, sides)) {}

  // Terms in one place add up. A negative row or column stands for none.
  void add(int row, int column, Complex value);
  [[nodiscard]] Complex& right(int row, int side) { return right_(row, side); }

  // Throws Unsolvable.
  [[nodiscard]] Matrix solve() const;

 private:
  struct Term {
    int row;
    int column;
    Complex value;
  };

  std::vector<Term> terms_;
  Matrix right_;
};

}  // namespace xtalk::reference
