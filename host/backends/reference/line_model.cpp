#include "backends/reference/line_model.hpp"

#include <cmath>

#include "backends/reference/metal.hpp"
#include "kernels/model/shield_impedance.hpp"

namespace xtalk::reference {
namespace {

using kernels::kEpsilon0;
using kernels::kMu0;
using kernels::kPi;

Complex to_complex(const kernels::Phasor& phasor) { return {phasor.re, phasor.im}; }

kernels::ShieldWall wall_of(const Shield& shield, const Realisation& drawn) {
  using Kind = kernels::ShieldWall::Kind;
  kernels::ShieldWall wall{.kind = Kind::transfer,
                           .radius = drawn.value(shield.radius),
                           .thickness = 0,
                           .resistance = drawn.value(shield.resistance),
                           .inductance = drawn.value(shield.inductance),
                           .conductivity = drawn.value(shield.conductivity),
                           .carriers = drawn.value(shield.carriers),
                           .ends = drawn.value(shield.ends),
                           .strand_diameter = drawn.value(shield.strand_diameter),
                           .weave_angle = drawn.value(shield.weave_angle)};
  if (shield.kind == Shield::Kind::tube) {
    wall.kind = Kind::tube;
    wall.thickness = drawn.value(shield.thickness);
  } else if (shield.kind == Shield::Kind::braid) {
    wall.kind = Kind::braid;
    wall.thickness = 2 * wall.strand_diameter;
  }
  return wall;
}

// Adds a value between every conductor of one run and every conductor of another.
template <class Run>
void add_between(Matrix& matrix, const Run& rows, const Run& columns, Complex value) {
  for (int row = rows.first; row <= rows.last; ++row) {
    for (int column = columns.first; column <= columns.last; ++column) {
      matrix(row, column) += value;
    }
  }
}

}  // namespace

std::vector<int> matrix_rows(const Study& study) {
  std::vector<int> rows;
  rows.reserve(study.conductors.size());
  int next = 0;
  for (int index = 0; index < std::ssize(study.conductors); ++index) {
    rows.push_back(index == study.line.reference_wire ? -1 : next++);
  }
  return rows;
}

LineModel::LineModel(const Study& study, const Realisation& realisation)
    : study_(study),
      realisation_(realisation),
      conductors_(static_cast<int>(study.conductors.size())),
      rows_(matrix_rows(study)),
      medium_conductivity_(
          study.solver.lossless ? 0 : realisation.value(study.line.medium_conductivity)) {
  if (study.matrices) {
    return;
  }
  domains_.push_back({{study.line.reference, realisation.value(study.line.tube_radius)}});
  for (int index = 0; index < conductors_; ++index) {
    const int cable = study.conductors[index].cable;
    if (index == 0 || study.conductors[index - 1].cable != cable) {
      add_cable(cable, index);
    }
  }
}

// Works outward: each shield closes a domain around the cores so far, and becomes the one core.
void LineModel::add_cable(int cable_index, int first_conductor) {
  const Cable& cable = study_.cables[cable_index];
  const auto coated = [&](double radius, const Insulation& coat) {
    return Rod{0, radius, radius + realisation_.value(coat.thickness), permittivity(coat.material)};
  };
  std::vector<Core> cores;
  int next = first_conductor;
  for (int wire = 0; wire < (cable.kind == Cable::Kind::pair ? 2 : 1); ++wire, ++next) {
    cores.push_back({next, next, coated(realisation_.wire_radius(cable_index), cable.insulation)});
  }
  for (const Shield& shield : cable.shields) {
    const kernels::ShieldWall wall = wall_of(shield, realisation_);
    Domain inside{{Line::Reference::tube, wall.radius}, next, std::nullopt, wall, cores};
    if (shield.filling) {
      inside.filling = permittivity(*shield.filling);
    }
    domains_.push_back(inside);
    cores = {{first_conductor, next++, coated(wall.radius + wall.thickness, shield.jacket)}};
  }
  domains_.front().cores.insert(domains_.front().cores.end(), cores.begin(), cores.end());
}

Complex LineModel::permittivity(const Dielectric& material) const {
  const double loss = study_.solver.lossless ? 0 : realisation_.value(material.loss_tangent);
  return realisation_.value(material.permittivity) * Complex(1, -loss);
}

double LineModel::conductivity(const Quantity& quantity) const {
  return study_.solver.lossless ? kInfinity : realisation_.value(quantity);
}

Matrix LineModel::given(const std::vector<Quantity>& entries) const {
  const int size = conductors_ - (study_.line.reference_wire >= 0 ? 1 : 0);
  Matrix matrix = Matrix::Zero(size, size);
  for (int index = 0; index < std::ssize(entries); ++index) {
    matrix(index / size, index % size) = realisation_.value(entries[index]);
  }
  return matrix;
}

// 2 pi epsilon0 P in a medium of this relative permittivity. Without one, all dielectrics are left
// out, which gives 2 pi L / mu0.
Matrix LineModel::potentials(const Cut& cut, std::optional<Complex> medium) const {
  Matrix total = Matrix::Zero(conductors_, conductors_);
  for (const Domain& domain : domains_) {
    const Complex around = medium ? domain.filling.value_or(*medium) : 1.0;
    const Complex origin = domain.shield < 0 ? 0.0 : cut.positions[domain.shield];
    std::vector<Core> cores;
    std::vector<Rod> rods;
    for (const Core& core : domain.cores) {
      if (cut.present[core.last]) {
        cores.push_back(core);
        rods.push_back({cut.positions[core.last] - origin, core.rod.radius,
                        medium ? core.rod.outer_radius : core.rod.radius,
                        medium ? core.rod.permittivity / around : 1.0});
      }
    }
    if (rods.empty()) {
      continue;
    }
    const Matrix part =
        potential_coefficients(rods, domain.boundary, study_.solver.cross_section, cut.order);
    for (int row = 0; row < part.rows(); ++row) {
      for (int column = 0; column < part.cols(); ++column) {
        add_between(total, cores[row], cores[column], part(row, column) / around);
      }
    }
  }
  return against_reference(total);
}

Matrix LineModel::return_impedance(const Cut& cut, double omega) const {
  Matrix total = Matrix::Zero(conductors_, conductors_);
  const double metal = conductivity(study_.line.reference_conductivity);
  const Domain& outside = domains_.front();
  if (std::isinf(metal) || outside.boundary.kind == Line::Reference::wire) {
    return total;
  }
  for (const Core& one : outside.cores) {
    for (const Core& other : outside.cores) {
      if (other.last > one.last || !cut.present[one.last] || !cut.present[other.last]) {
        continue;
      }
      const Complex first = cut.positions[one.last];
      const Complex second = cut.positions[other.last];
      const Complex mutual =
          outside.boundary.kind == Line::Reference::plane
              ? plane_impedance(first, second, metal, omega)
              : tube_impedance(first, second, outside.boundary.tube_radius, metal, omega);
      add_between(total, one, other, mutual);
      if (other.last != one.last) {
        add_between(total, other, one, mutual);
      }
    }
  }
  return total;
}

// T X T^T, where the rows of T are e_i - e_reference.
Matrix LineModel::against_reference(const Matrix& matrix) const {
  const int wire = study_.line.reference_wire;
  if (wire < 0) {
    return matrix;
  }
  Matrix reduced(conductors_ - 1, conductors_ - 1);
  for (int i = 0; i < conductors_; ++i) {
    for (int j = 0; j < conductors_; ++j) {
      if (i != wire && j != wire) {
        reduced(rows_[i], rows_[j]) =
            matrix(i, j) - matrix(i, wire) - matrix(wire, j) + matrix(wire, wire);
      }
    }
  }
  return reduced;
}

Matrix LineModel::without_absent(Matrix matrix, const Cut& cut, double diagonal) const {
  for (int index = 0; index < conductors_; ++index) {
    if (const int row = rows_[index]; row >= 0 && !cut.present[index]) {
      matrix.row(row).setZero();
      matrix.col(row).setZero();
      matrix(row, row) = diagonal;
    }
  }
  return matrix;
}

Matrix LineModel::invert_present(const Matrix& matrix, const Cut& cut) const {
  return without_absent(inverse(without_absent(matrix, cut, 1)), cut);
}

Cut LineModel::cut(double z, int order) const {
  Cut cut{realisation_.positions(z), {}, order};
  for (const Conductor& conductor : study_.conductors) {
    cut.present.push_back(realisation_.present(conductor.cable, z));
  }
  if (study_.matrices) {
    return cut;
  }
  cut.inductance = kMu0 / (2 * kPi) * potentials(cut, std::nullopt);
  if (medium_conductivity_ == 0) {
    const Complex medium = realisation_.value(study_.line.permittivity);
    cut.capacitance = 2 * kPi * kEpsilon0 * invert_present(potentials(cut, medium), cut);
  }
  return cut;
}

Tone LineModel::tone(double frequency) const {
  Tone tone{2 * kPi * frequency, Matrix::Zero(conductors_, conductors_)};
  for (const Domain& domain : domains_) {
    for (const Core& core : domain.cores) {
      if (const Conductor& conductor = study_.conductors[core.last]; conductor.shield < 0) {
        const double metal =
            study_.solver.lossless ? kInfinity : realisation_.wire_conductivity(conductor.cable);
        tone.internal_impedance(core.last, core.last) +=
            wire_impedance(core.rod.radius, metal, tone.omega);
      }
    }
    if (domain.shield >= 0) {
      // The outer surface carries the current of the shield and all within it, and the inner
      // surface returns the current within it.
      const kernels::ShieldImpedance wall = kernels::shield_impedance(domain.wall, tone.omega);
      const Core within{domain.cores.front().first, domain.shield - 1};
      const Core whole{within.first, domain.shield};
      add_between(tone.internal_impedance, whole, whole, to_complex(wall.outer));
      add_between(tone.internal_impedance, within, within, to_complex(wall.inner));
      add_between(tone.internal_impedance, whole, within, -to_complex(wall.transfer));
      add_between(tone.internal_impedance, within, whole, -to_complex(wall.transfer));
    }
  }
  return tone;
}

Section LineModel::section(const Cut& cut, const Tone& tone, double length) const {
  const Complex j_omega(0, tone.omega);
  Matrix impedance;
  Matrix admittance;
  if (const auto& matrices = study_.matrices) {
    const double kept = study_.solver.lossless ? 0 : 1;
    impedance = kept * given(matrices->resistance) + j_omega * given(matrices->inductance);
    admittance = kept * given(matrices->conductance) + j_omega * given(matrices->capacitance);
  } else {
    impedance = j_omega * cut.inductance +
                against_reference(tone.internal_impedance + return_impedance(cut, tone.omega));
    if (medium_conductivity_ == 0) {
      admittance = j_omega * cut.capacitance;
    } else {
      const Complex medium =
          realisation_.value(study_.line.permittivity) + medium_conductivity_ / kEpsilon0 / j_omega;
      admittance = 2 * kPi * kEpsilon0 * j_omega * invert_present(potentials(cut, medium), cut);
    }
  }
  return {length, without_absent(impedance, cut), admittance};
}

}  // namespace xtalk::reference
