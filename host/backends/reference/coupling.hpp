// How the line sources and cylindrical harmonics on round faces reach one another.
//
// With positions as complex numbers w, a face at w0 with the radius b makes the potential
//   -q ln|w - w0| + Re sum c_m (b / (w - w0))^m,
// and the boundary adds the negative of that at the mirror point of w. Around a face, the potential
// of all other sources is Re sum e_k t^k, with t = (w - w0) / b. A hollow face looks inward: it
// makes -q ln b + Re sum c_m ((w - w0) / b)^m, and has t = b / (w - w0). The real and imaginary
// parts of c and e are separate unknowns, since each is a phasor in its turn.
#pragma once

#include <vector>

#include "backends/reference/matrix.hpp"
#include "study/study.hpp"

namespace xtalk::reference {

// The plane y = 0, a tube around the origin, or nothing.
struct Boundary {
  Line::Reference kind = Line::Reference::plane;
  double tube_radius = 0;
};

// D in the potential ln(D / d) of a line source at one point, at the other. Needs a plane or tube.
double image_distance(Complex one, Complex other, const Boundary& boundary);

struct Face {
  Complex centre;  // x + jy
  double radius = 0;
  int order = 0;   // its highest harmonic
  int region = 0;  // only faces of one region reach each other; the boundary is that of region 0
  bool hollow = false;
};

// The matrix that takes every face's (q, Re c, Im c) to every face's (mean potential, Re e, Im e).
// The line sources come first; then, face by face, two parts for each harmonic.
class Coupling {
 public:
  Coupling(const std::vector<Face>& faces, const Boundary& boundary);

  [[nodiscard]] const Eigen::MatrixXd& matrix() const { return matrix_; }
  [[nodiscard]] int harmonic(int face, int m) const { return starts_[face] + 2 * (m - 1); }

 private:
  struct Source;

  [[nodiscard]] int order(int face) const { return (starts_[face + 1] - starts_[face]) / 2; }
  void add(const Source& source, int from, int at);
  void add_column(int column, int at, Complex factor, const std::vector<Complex>& series);

  std::vector<int> starts_;
  Eigen::MatrixXd matrix_;
};

}  // namespace xtalk::reference
