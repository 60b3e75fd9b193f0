#include "backends/reference/eddy_field.hpp"

namespace xtalk::reference {
namespace {

// The outer face of a conductor, followed by the inner one of a shield.
struct Faces {
  std::vector<Face> all;
  std::vector<int> conductors;  // of each face
};

Faces faces_of(const Layout& layout, const Placement& placement, const EddyAnswers& answers) {
  Faces faces;
  for (int index = 0; index < std::ssize(layout.cores); ++index) {
    if (!placement.present[index]) {
      continue;
    }
    const Core& core = layout.cores[index];
    const Complex centre = placement.positions[index];
    if (core.inside < 0) {
      faces.all.push_back(
          {centre, core.radius, static_cast<int>(answers.wires[index].size()), core.region});
    } else {
      faces.all.push_back({centre, core.radius, answers.order, core.region});
      faces.all.push_back({centre, layout.regions[core.inside].wall.radius,
                           static_cast<int>(answers.walls[core.inside].size()), core.inside, true});
    }
    faces.conductors.resize(faces.all.size(), index);
  }
  return faces;
}

// Each face's current for a unit in each conductor. An inner face returns all that flows within it.
Matrix currents_of(const Layout& layout, const Faces& faces) {
  Matrix currents = Matrix::Zero(std::ssize(faces.all), std::ssize(layout.cores));
  for (int face = 0; face < currents.rows(); ++face) {
    for (const int conductor : layout.cores[faces.conductors[face]].carried) {
      if (!faces.all[face].hollow) {
        currents(face, conductor) = 1;
      } else if (conductor != faces.conductors[face]) {
        currents(face, conductor) = -1;
      }
    }
  }
  return currents;
}

// The harmonics c that each unknown of the coupling calls forth: a face sends back the conjugate
// of what reaches it, and a wall sends on what reaches its other face.
Matrix answered(const Layout& layout, const Faces& faces, const EddyAnswers& answers,
                const Coupling& coupling) {
  const auto incoming = coupling.matrix().cast<Complex>();
  Matrix sent = Matrix::Zero(incoming.rows(), incoming.cols());
  for (int face = 0; face < std::ssize(faces.all); ++face) {
    const int conductor = faces.conductors[face];
    const int inside = layout.cores[conductor].inside;
    const bool hollow = faces.all[face].hollow;
    for (int m = 1; m <= faces.all[face].order; ++m) {
      const int row = coupling.harmonic(face, m);
      Complex back;
      if (inside < 0) {
        back = answers.wires[conductor][m - 1];
      } else {
        const WallAnswer& wall = answers.walls[inside][m - 1];
        back = hollow ? wall.inner : wall.outer;
        if (m <= answers.order) {
          const int other = coupling.harmonic(hollow ? face - 1 : face + 1, m);
          sent.middleRows(row, 2) = wall.through * incoming.middleRows(other, 2);
        }
      }
      sent.row(row) += back * incoming.row(row);
      sent.row(row + 1) -= back * incoming.row(row + 1);
    }
  }
  return sent.bottomRows(sent.rows() - std::ssize(faces.all));
}

}  // namespace

Matrix eddy_inductance(const Layout& layout, const Placement& placement,
                       const EddyAnswers& answers) {
  const Faces faces = faces_of(layout, placement, answers);
  const Coupling coupling(faces.all, layout.regions.front().boundary);
  const auto all = coupling.matrix().cast<Complex>();
  const Eigen::Index count = std::ssize(faces.all);
  const Eigen::Index harmonics = all.rows() - count;
  Matrix flux = all.topLeftCorner(count, count);
  if (harmonics > 0) {
    const Matrix sent = answered(layout, faces, answers, coupling);
    flux += product(all.topRightCorner(count, harmonics),
                    solve(Matrix::Identity(harmonics, harmonics) - sent.rightCols(harmonics),
                          sent.leftCols(count)));
  }
  const Matrix currents = currents_of(layout, faces);
  const Matrix inductance = product(currents.transpose(), product(flux, currents));
  return 0.5 * (inductance + inductance.transpose());
}

}  // namespace xtalk::reference
