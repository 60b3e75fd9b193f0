#include "backends/reference/field.hpp"

#include <cmath>

namespace xtalk::reference {
namespace {

// At order 0 these are the thin-wire formulas.
Matrix multipole(const std::vector<Rod>& rods, const Boundary& boundary, int order) {
  const int count = static_cast<int>(rods.size());
  std::vector<Face> faces;
  faces.reserve(rods.size());
  for (const Rod& rod : rods) {
    faces.push_back({rod.centre, rod.outer_radius, order});
  }
  const Coupling coupling(faces, boundary);
  const auto all = coupling.matrix().cast<Complex>();
  Matrix potential = all.topLeftCorner(count, count);
  for (int index = 0; index < count; ++index) {
    const Rod& rod = rods[index];
    potential(index, index) += std::log(rod.outer_radius / rod.radius) / rod.permittivity;
  }
  if (order == 0) {
    return potential;
  }
  const int harmonics = 2 * count * order;
  Eigen::VectorXcd answer(harmonics);
  for (int index = 0; index < count; ++index) {
    for (int m = 1; m <= order; ++m) {
      const int row = coupling.harmonic(index, m) - count;
      answer[row] = reflection(rods[index], m);
      answer[row + 1] = -answer[row];
    }
  }
  const Matrix harmonics_of_charges =
      solve(Matrix::Identity(harmonics, harmonics) -
                answer.asDiagonal() * all.bottomRightCorner(harmonics, harmonics),
            answer.asDiagonal() * all.bottomLeftCorner(harmonics, count));
  return potential + product(all.topRightCorner(count, harmonics), harmonics_of_charges);
}

// Sun et al. take each coat as a layer in series with the medium. A line charge's potential across
// a coat is taken from the wire to the point of the coat that lies nearest the boundary.
Matrix layered(const std::vector<Rod>& rods, const Boundary& boundary) {
  std::vector<Rod> bare = rods;
  for (Rod& rod : bare) {
    rod.outer_radius = rod.radius;
  }
  const Matrix uncoated = multipole(bare, boundary, 0);
  Matrix potential = uncoated;
  for (int at = 0; at < potential.rows(); ++at) {
    const Rod& rod = rods[at];
    if (rod.outer_radius == rod.radius) {
      continue;
    }
    Complex outward(0, -1);
    if (boundary.kind == Line::Reference::tube) {
      outward = rod.centre == 0.0 ? 1.0 : rod.centre / std::abs(rod.centre);
    }
    const Complex surface = rod.centre + rod.outer_radius * outward;
    for (int from = 0; from < potential.rows(); ++from) {
      const double on_surface = std::log(image_distance(rods[from].centre, surface, boundary) /
                                         std::abs(surface - rods[from].centre));
      potential(at, from) += (1.0 / rod.permittivity - 1.0) * (uncoated(at, from) - on_surface);
    }
  }
  return potential;
}

}  // namespace

Complex reflection(const Rod& rod, int m) {
  const double core = std::pow(rod.radius / rod.outer_radius, 2 * m);
  const Complex coat = rod.permittivity * (1 + core);
  return -(coat - (1 - core)) / (coat + (1 - core));
}

Matrix potential_coefficients(const std::vector<Rod>& rods, const Boundary& boundary,
                              CrossSection method, int order) {
  const Matrix potential =
      method == CrossSection::layered
          ? layered(rods, boundary)
          : multipole(rods, boundary, method == CrossSection::multipole ? order : 0);
  return 0.5 * (potential + potential.transpose());
}

}  // namespace xtalk::reference
