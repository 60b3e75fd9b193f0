// One chain matrix for a long lossy line would bury its weakest mode in rounding. So the line is
// cut into links over which no mode grows much, and the states between them are the unknowns of a
// banded system. A state is [V; R I], with a resistance R that gives both halves a like size.
#include "backends/reference/network.hpp"

#include <cmath>

namespace xtalk::reference {
namespace {

constexpr double kScaleResistance = 128;
constexpr double kMostGrowth = 100;
constexpr double kMostRepeats = 1 << 22;

struct Link {
  Matrix chain;
  const Cut* first = nullptr;  // these tell which conductors are present at its ends
  const Cut* last = nullptr;
};

bool grows_little(const Matrix& chain) {
  const Eigen::Index size = chain.rows() / 2;
  return (chain.topLeftCorner(size, size).array().abs2() < kMostGrowth * kMostGrowth).all();
}

// No mode's |gamma| exceeds this.
double wavenumber_bound(const Section& section) {
  const Matrix squared = product(section.impedance, section.admittance);
  return std::sqrt(squared.cwiseAbs().rowwise().sum().maxCoeff());
}

// The chain matrix of one of `repeats` equal parts of the section. Raises `repeats` as needed.
Matrix part_of(const Section& section, double& repeats) {
  Section part{0, section.impedance / kScaleResistance, section.admittance * kScaleResistance};
  for (; repeats <= kMostRepeats; repeats *= 2) {
    part.length = section.length / repeats;
    if (Matrix chain = chain_matrix({&part, 1}); grows_little(chain)) {
      return chain;
    }
  }
  throw Unsolvable("a section of the line has no finite chain matrix");
}

std::vector<Link> make_links(const LineModel& model, const std::vector<Step>& steps,
                             const Tone& tone, std::optional<double> probe_phase) {
  std::vector<Link> links;
  for (const Step& step : steps) {
    const Cut* cut = &step.cuts.front();
    for (const Section& section : sections_of(model, step, tone)) {
      double repeats =
          probe_phase ? 1 + std::floor(wavenumber_bound(section) * section.length / *probe_phase)
                      : 1;
      const Matrix chain = part_of(section, repeats);
      for (int repeat = 0; repeat < repeats; ++repeat) {
        if (!probe_phase && !links.empty()) {
          if (Matrix longer = product(chain, links.back().chain); grows_little(longer)) {
            links.back() = {std::move(longer), links.back().first, cut};
            continue;
          }
        }
        links.push_back({chain, cut, cut});
      }
    }
  }
  return links;
}

// Gaussian elimination of the first unknowns, with partial pivoting among rows of like size.
void eliminate(Matrix& rows, Eigen::Index unknowns, Eigen::Index coefficients) {
  for (Eigen::Index row = 0; row < rows.rows(); ++row) {
    rows.row(row) /= std::sqrt(rows.row(row).head(coefficients).cwiseAbs2().maxCoeff());
  }
  for (Eigen::Index column = 0; column < unknowns; ++column) {
    Eigen::Index pivot = 0;
    if (!(rows.col(column).tail(rows.rows() - column).cwiseAbs2().maxCoeff(&pivot) > 0)) {
      throw Unsolvable("the terminated line has no single solution");
    }
    rows.row(column).swap(rows.row(column + pivot));
    rows.row(column) *= 1.0 / rows(column, column);
    for (Eigen::Index row = column + 1; row < rows.rows(); ++row) {
      const Complex factor = rows(row, column);
      rows.row(row) -= factor * rows.row(column);
    }
  }
}

// Solves the eliminated rows [U, ...] for U x = right, where U has a unit diagonal.
Matrix substitute_back(const Matrix& rows, Matrix right) {
  for (Eigen::Index row = right.rows() - 1; row >= 0; --row) {
    for (Eigen::Index column = row + 1; column < right.rows(); ++column) {
      right.row(row) -= rows(row, column) * right.row(column);
    }
  }
  return right;
}

// The state before each link, and after the last. The near end's equations are carried through the
// links, one state being eliminated in each, until they meet those of the far end.
std::vector<Matrix> solve_states(const std::vector<Link>& links, Matrix near, Matrix far) {
  const Eigen::Index size = near.rows();
  const Eigen::Index state = 2 * size;
  const Eigen::Index drives = near.cols() - state;
  near.middleCols(size, size) /= kScaleResistance;
  far.middleCols(size, size) /= kScaleResistance;
  std::vector<Matrix> eliminated;
  for (const Link& link : links) {
    Matrix rows = Matrix::Zero(size + state, 2 * state + drives);
    rows.topLeftCorner(size, state) = near.leftCols(state);
    rows.topRightCorner(size, drives) = near.rightCols(drives);
    rows.bottomLeftCorner(state, state) = link.chain;
    rows.block(size, state, state, state).diagonal().setConstant(-1);
    eliminate(rows, state, 2 * state);
    near = rows.bottomRightCorner(size, state + drives);
    eliminated.emplace_back(rows.topRows(state));
  }
  Matrix both(state, state + drives);
  both.topRows(size) = near;
  both.bottomRows(size) = far;
  eliminate(both, state, state);

  std::vector<Matrix> states(links.size() + 1);
  states.back() = substitute_back(both, both.rightCols(drives));
  for (std::size_t link = links.size(); link-- > 0;) {
    const Matrix& rows = eliminated[link];
    states[link] = substitute_back(
        rows, rows.rightCols(drives) - product(rows.middleCols(state, state), states[link + 1]));
  }
  return states;
}

// A reference wire returns the current of all that are present.
Probe probe_of(const Study& study, const Matrix& state, const Cut& cut) {
  const std::vector<int> rows = matrix_rows(study);
  const Matrix zero = Matrix::Zero(std::ssize(rows), state.cols());
  Probe probe{zero, zero};
  for (int conductor = 0; conductor < std::ssize(rows); ++conductor) {
    if (const int row = rows[conductor]; row >= 0) {
      probe.voltage.row(conductor) = state.row(row);
      probe.current.row(conductor) = state.row(state.rows() / 2 + row) / kScaleResistance;
      if (study.line.reference_wire >= 0 && cut.present[conductor]) {
        probe.current.row(study.line.reference_wire) -= probe.current.row(conductor);
      }
    }
  }
  return probe;
}

}  // namespace

std::vector<Probe> solve_network(const LineModel& model, const std::vector<Step>& steps,
                                 const Excitation& excitation, double frequency,
                                 std::optional<double> probe_phase) {
  const Study& study = model.study();
  const Tone tone = model.tone(frequency);
  const std::vector<Link> links = make_links(model, steps, tone, probe_phase);
  const std::vector<Matrix> states = solve_states(
      links, end_equations(study, model.realisation(), End::near, excitation, tone.omega),
      end_equations(study, model.realisation(), End::far, excitation, tone.omega));
  if (!probe_phase) {
    return {probe_of(study, states.front(), *links.front().first),
            probe_of(study, states.back(), *links.back().last)};
  }
  std::vector<Probe> probes;
  for (std::size_t link = 0; link < links.size(); ++link) {
    probes.push_back(probe_of(study, states[link], *links[link].first));
    probes.push_back(probe_of(study, states[link + 1], *links[link].last));
  }
  return probes;
}

}  // namespace xtalk::reference
