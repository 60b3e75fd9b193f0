#include "tasks/analysis/short_line.hpp"

#include <algorithm>
#include <utility>

#include "backends/reference/matrix.hpp"
#include "tasks/analysis/nominal.hpp"

namespace xtalk::analysis {
namespace {

using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXcd;
using Eigen::VectorXd;
using reference::product;
using Branch = ShortLine::Branch;

std::vector<Branch> branches_of(const Study& study, int cable_index) {
  const Cable& cable = study.cables[cable_index];
  const auto is_its = [&](const Conductor& conductor) { return conductor.cable == cable_index; };
  const int first =
      static_cast<int>(std::find_if(study.conductors.begin(), study.conductors.end(), is_its) -
                       study.conductors.begin());
  std::vector<Branch> branches;
  for (const int end : {kNear, kFar}) {
    const Termination& termination = end == kNear ? cable.near : cable.far;
    int conductor = first;
    branches.push_back({end, conductor++, -1, &termination.to_reference[0]});
    if (cable.kind == Cable::Kind::pair) {
      branches.push_back({end, conductor++, -1, &termination.to_reference[1]});
      branches.push_back({end, first, first + 1, &termination.differential});
    }
    for (const Shield& shield : cable.shields) {
      branches.push_back({end, conductor++, -1, end == kNear ? &shield.near : &shield.far});
    }
  }
  for (Branch& branch : branches) {
    branch.cable = cable_index;
    branch.shielded = !cable.shields.empty();
  }
  return branches;
}

// Projects on what is orthogonal to every one of `vectors`. Terminations join two conductors at
// most, so every entry is a multiple of one half, and exact.
MatrixXd orthogonal_to(const std::vector<VectorXd>& vectors, Eigen::Index size) {
  MatrixXd projector = MatrixXd::Identity(size, size);
  for (const VectorXd& vector : vectors) {
    const VectorXd rest = projector.lazyProduct(vector);
    if (rest.squaredNorm() > 0) {
      projector -= rest.lazyProduct(rest.transpose()) / rest.squaredNorm();
    }
  }
  return projector;
}

bool drives(const Circuit& culprit, const Branch& branch) {
  const bool differential = branch.to >= 0;
  const bool on_circuit = branch.from == culprit.first || branch.from == culprit.second;
  return branch.end == kNear && on_circuit &&
         differential == (culprit.mode == Circuit::Mode::differential);
}

}  // namespace

// The unknowns are the near voltages, far voltages, line currents and branch currents; the
// equations are the currents at each end, the voltages along the line, and the branches.
ShortLine::ShortLine(const Study& study, std::vector<int> conductors, const MatrixXcd& series,
                     const MatrixXcd& shunt, double omega)
    : conductors_(std::move(conductors)), series_(series), shunt_(shunt) {
  int cable = -1;
  for (const int conductor : conductors_) {
    if (std::exchange(cable, study.conductors[conductor].cable) != cable) {
      const std::vector<Branch> more = branches_of(study, cable);
      branches_.insert(branches_.end(), more.begin(), more.end());
    }
  }
  const Eigen::Index n = std::ssize(conductors_);
  const Eigen::Index size = 3 * n + std::ssize(branches_);
  const MatrixXcd identity = MatrixXcd::Identity(n, n);
  const MatrixXcd loops = loop_modes(study).cast<Complex>();
  const MatrixXcd floating = floating_modes().cast<Complex>();
  const MatrixXcd own_resistance = series.diagonal().real().cast<Complex>().asDiagonal();

  MatrixXcd matrix = MatrixXcd::Zero(size, size);
  for (const int end : {kNear, kFar}) {
    const double sign = end == kNear ? 1 : -1;
    matrix.block(end * n, end * n, n, n) = product(floating, shunt) / 2;
    matrix.block(end * n, 2 * n, n, n) = sign * identity;
    matrix.block(2 * n, end * n, n, n) = sign * identity;
  }
  matrix.block(2 * n, 2 * n, n, n) = product(loops, own_resistance - series) - own_resistance;
  branch_scale_.resize(std::ssize(branches_));
  for (Eigen::Index index = 0; index < branch_scale_.size(); ++index) {
    const Branch& branch = branches_[index];
    const VectorXcd nodes = incidence(branch).cast<Complex>();
    const Complex z = impedance(*branch.impedance, omega);
    const double scale = branch_scale_[index] = 1 / std::max(1.0, std::abs(z));
    matrix.block(branch.end * n, 3 * n + index, n, 1) = nodes;
    matrix.block(3 * n + index, branch.end * n, 1, n) = scale * nodes.transpose();
    matrix(3 * n + index, 3 * n + index) = -scale * z;
  }
  equations_ = std::move(matrix);
}

VectorXd ShortLine::incidence(const Branch& branch) const {
  VectorXd nodes(conductors_.size());
  for (Eigen::Index row = 0; row < nodes.size(); ++row) {
    nodes[row] = conductors_[row] == branch.from ? 1 : conductors_[row] == branch.to ? -1 : 0;
  }
  return nodes;
}

// The voltages that drive no current through any termination, and those of shielded cables: their
// charging current can be all that turns a leak through the shield into a differential voltage.
MatrixXd ShortLine::floating_modes() const {
  std::vector<VectorXd> conducting;
  for (const Branch& branch : branches_) {
    if (!branch.shielded && !blocks_dc(*branch.impedance)) {
      conducting.push_back(incidence(branch));
    }
  }
  return orthogonal_to(conducting, std::ssize(conductors_));
}

// The currents that meet no impedance at either end, and those of the shields.
MatrixXd ShortLine::loop_modes(const Study& study) const {
  const Eigen::Index n = std::ssize(conductors_);
  std::vector<VectorXd> hindered;
  for (const int end : {kNear, kFar}) {
    std::vector<VectorXd> free;
    for (const Branch& branch : branches_) {
      if (branch.end == end &&
          (shorts_dc(*branch.impedance) || study.conductors[branch.from].shield >= 0)) {
        free.push_back(incidence(branch));
      }
    }
    const MatrixXd rest = orthogonal_to(free, n);
    for (Eigen::Index column = 0; column < n; ++column) {
      hindered.emplace_back(rest.col(column));
    }
  }
  return orthogonal_to(hindered, n);
}

ShortLine::State ShortLine::solve(const VectorXcd& nodes, const VectorXcd& sources) const {
  const Eigen::Index n = std::ssize(conductors_);
  VectorXcd given = VectorXcd::Zero(equations_.rows());
  given.head(2 * n) = nodes;
  given.tail(sources.size()) = sources.cwiseProduct(branch_scale_);
  const VectorXcd found = reference::solve(equations_, given);
  return {{found.head(n), found.segment(n, n)}, found.segment(2 * n, n)};
}

ShortLine::State ShortLine::drive(const Circuit& culprit) const {
  VectorXcd sources(branches_.size());
  for (Eigen::Index index = 0; index < sources.size(); ++index) {
    sources[index] = drives(culprit, branches_[index]) ? 1 : 0;
  }
  return solve(VectorXcd::Zero(2 * std::ssize(conductors_)), sources);
}

ShortLine::State ShortLine::inject(const VectorXd& currents, int end) const {
  VectorXcd nodes = VectorXcd::Zero(2 * currents.size());
  nodes.segment(end * currents.size(), currents.size()) = currents.cast<Complex>();
  return solve(nodes, VectorXcd::Zero(std::ssize(branches_)));
}

ShortLine::State ShortLine::insert(const VectorXd& voltages, int end) const {
  VectorXcd sources = VectorXcd::Zero(std::ssize(branches_));
  for (Eigen::Index index = 0; index < sources.size(); ++index) {
    if (branches_[index].end == end) {
      sources[index] = (end == kNear ? 1 : -1) * incidence(branches_[index]).dot(voltages);
    }
  }
  return solve(VectorXcd::Zero(2 * voltages.size()), sources);
}

VectorXcd ShortLine::at_near_end(const State& state, int cable, bool current) const {
  const bool line_counts = std::ranges::any_of(branches_, [&](const Branch& branch) {
    return branch.cable == cable && branch.end == kFar &&
           (current ? blocks_dc : shorts_dc)(*branch.impedance);
  });
  if (!line_counts) {
    return current ? state.current : state.voltage[kNear];
  }
  if (!current) {
    return state.voltage[kFar] + product(series_, state.current);
  }
  // The line's current already holds the far half of what floating conductors draw.
  const VectorXcd charging = product(shunt_, state.voltage[kNear]);
  return state.current + charging - product(floating_modes().cast<Complex>(), charging) / 2;
}

bool responds_unpowered(const Study& study, int cable) {
  bool floats = true;
  std::array<bool, 2> shorted{};
  for (const Branch& branch : branches_of(study, cable)) {
    floats = floats && (branch.to >= 0 || blocks_dc(*branch.impedance));
    shorted[branch.end] = shorted[branch.end] || shorts_dc(*branch.impedance);
  }
  const Cable& it = study.cables[cable];
  const bool wires_apart = it.kind == Cable::Kind::pair && blocks_dc(it.near.differential) &&
                           blocks_dc(it.far.differential);  // then one of them may float
  return floats || wires_apart || (shorted[kNear] && shorted[kFar]) || !it.shields.empty();
}

}  // namespace xtalk::analysis
