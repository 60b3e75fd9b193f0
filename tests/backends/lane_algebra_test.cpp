// The plain and the tiled linear algebra against Eigen, at sizes that do not fill the tiles.
#include "backends/cpu/lane_algebra.hpp"

#include <gtest/gtest.h>

#include <Eigen/Core>
#include <vector>

#include "backends/reference/matrix.hpp"

namespace xtalk::kernels {
namespace {

using reference::Matrix;

Matrix definite(int size, double imaginary) {
  Matrix matrix(size, size);
  for (int row = 0; row < size; ++row) {
    for (int column = 0; column < size; ++column) {
      matrix(row, column) = {std::sin(row * column + 1.0) + (row == column ? size + 1 : 0),
                             imaginary * std::cos(row + column)};
    }
  }
  return matrix;
}

template <class Team>
class Algebra : public ::testing::Test {};
using Teams = ::testing::Types<SoloTeam, LaneTeam>;
TYPED_TEST_SUITE(Algebra, Teams, );

TYPED_TEST(Algebra, EliminationLeavesTheSchurComplementAndTheSolutions) {
  for (const auto& [count, kept] : {std::pair{2, 1}, {4, 3}, {6, 7}, {14, 2}, {350, 3}}) {
    const int size = count + kept;
    const int room = triangle(size + kTileRows) + (kTileRows + 1) * (size + kTileRows);
    const Matrix lossy = definite(size, 0.3);
    const Matrix real = definite(size, 0);
    std::vector<Phasor> complex_system(2 * room);
    std::vector<double> real_system(2 * room);
    SoloTeam{}.each_lower(size, [&](int row, int column) {
      complex_system[packed(row, column)] = {lossy(row, column).real(), lossy(row, column).imag()};
      real_system[packed(row, column)] = real(row, column).real();
    });
    eliminate(TypeParam{}, complex_system.data(), size, count, complex_system.data() + room);
    eliminate(TypeParam{}, real_system.data(), size, count, real_system.data() + room);
    substitute_back(TypeParam{}, real_system.data(), size, count);

    const Matrix schur =
        reference::inverse(reference::inverse(lossy).bottomRightCorner(kept, kept));
    const Matrix solutions =
        reference::solve(real.topLeftCorner(count, count), real.topRightCorner(count, kept));
    for (int row = 0; row < kept; ++row) {
      for (int column = 0; column <= row; ++column) {
        const Phasor found = complex_system[packed(count + row, count + column)];
        EXPECT_LT(std::abs(schur(row, column) - reference::Complex(found.re, found.im)), 1e-12);
      }
      for (int unknown = 0; unknown < count; ++unknown) {
        EXPECT_NEAR(real_system[packed(count + row, unknown)], solutions(unknown, row).real(),
                    1e-12);
      }
    }
  }
}

}  // namespace
}  // namespace xtalk::kernels
