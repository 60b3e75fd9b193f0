#include "tasks/analysis/first_order.hpp"

#include <vector>

#include "tasks/analysis/nominal.hpp"
#include "tasks/analysis/short_line.hpp"

namespace xtalk::analysis {
namespace {

using Eigen::MatrixXcd;
using Eigen::VectorXcd;
using Eigen::VectorXd;

// Some of the line's conductors, by their rows in its totals.
struct Group {
  std::vector<int> rows;
  std::vector<int> conductors;
};

template <class Chosen>
Group group_of(const Study& study, const LineMatrices& totals, Chosen is_chosen) {
  Group group;
  for (int row = 0; row < std::ssize(totals.conductors); ++row) {
    if (is_chosen(study.conductors[totals.conductors[row]].cable)) {
      group.rows.push_back(row);
      group.conductors.push_back(totals.conductors[row]);
    }
  }
  return group;
}

// The totals between two groups.
struct Coupling {
  MatrixXcd external;  // jwL
  MatrixXcd internal;  // R + jwL within the conductors
  MatrixXcd shunt;     // G + jwC
};

Coupling coupling(const LineMatrices& totals, const Group& rows, const Group& columns,
                  double omega) {
  const MatrixXcd blank(rows.rows.size(), columns.rows.size());
  Coupling between{blank, blank, blank};
  for (Eigen::Index row = 0; row < blank.rows(); ++row) {
    for (Eigen::Index column = 0; column < blank.cols(); ++column) {
      const std::size_t at = rows.rows[row] * totals.conductors.size() + columns.rows[column];
      between.external(row, column) = {0, omega * totals.inductance[at]};
      between.internal(row, column) = {totals.resistance[at],
                                       omega * totals.internal_inductance[at]};
      between.shunt(row, column) = {totals.conductance[at], omega * totals.capacitance[at]};
    }
  }
  return between;
}

// The share of each conductor's voltage or current in the circuit's.
VectorXd weights(const Study& study, const Circuit& circuit, const Group& group, bool current) {
  const bool differential = circuit.mode == Circuit::Mode::differential;
  const bool halved = circuit.mode != Circuit::Mode::single && differential == current;
  const auto weight = [&](int conductor) {
    const double second = differential ? -1 : 1;
    const double sign = conductor == circuit.first ? 1 : conductor == circuit.second ? second : 0;
    return halved ? sign / 2 : sign;
  };
  const int reference = study.line.reference_wire;  // returns the current of all the others
  const double returned = current && reference >= 0 ? weight(reference) : 0;
  VectorXd shares(group.conductors.size());
  for (Eigen::Index row = 0; row < shares.size(); ++row) {
    shares[row] = weight(group.conductors[row]) - returned;
  }
  return shares;
}

VectorXcd mean_voltage(const ShortLine::State& state) {
  return (state.voltage[kNear] + state.voltage[kFar]) / 2;
}

const Circuit& divisor_of(const Crosstalk& crosstalk) {
  return crosstalk.relative_to == Crosstalk::RelativeTo::near_end ? crosstalk.divisor
                                                                  : crosstalk.culprit;
}

// left^T matrix right, or zero where its terms cancel down to their rounding.
Complex product(const VectorXcd& left, const MatrixXcd& matrix, const VectorXcd& right) {
  constexpr double kRounding = 1e-13;
  const Complex sum = left.cwiseProduct(matrix.lazyProduct(right)).sum();
  const double terms = left.cwiseAbs().dot(matrix.cwiseAbs().lazyProduct(right.cwiseAbs()));
  return std::abs(sum) <= kRounding * terms ? 0 : unless_rounding(sum);
}

}  // namespace

std::string first_order_obstacle(const Study& study) {
  const Crosstalk& crosstalk = study.crosstalks.front();
  if (cable_of(study, crosstalk.culprit) == cable_of(study, crosstalk.victim)) {
    return "the culprit and the victim are parts of one cable";
  }
  const int reference = study.line.reference_wire;
  if (crosstalk.current && reference >= 0 &&
      (crosstalk.victim.first == reference || crosstalk.victim.second == reference)) {
    return "the victim's current includes that of the reference wire";
  }
  return {};
}

EndParts first_order(const Study& study, const LineMatrices& totals, double frequency) {
  const Crosstalk& crosstalk = study.crosstalks.front();
  const double omega = angular(frequency);
  const int victim_cable = cable_of(study, crosstalk.victim);
  const Group victim = group_of(study, totals, [&](int cable) { return cable == victim_cable; });
  const Group live = group_of(study, totals, [&](int cable) {
    return cable == cable_of(study, crosstalk.culprit) || responds_unpowered(study, cable);
  });

  const Coupling among = coupling(totals, live, live, omega);
  const ShortLine source(study, live.conductors, among.external + among.internal, among.shunt,
                         omega);
  ShortLine::State driven = source.drive(crosstalk.culprit);
  Complex divisor = 1;
  if (crosstalk.relative_to != Crosstalk::RelativeTo::source) {
    const Circuit& circuit = divisor_of(crosstalk);
    divisor = weights(study, circuit, live, crosstalk.current)
                  .cast<Complex>()
                  .dot(source.at_near_end(driven, cable_of(study, circuit), crosstalk.current));
  }
  VectorXcd voltage = mean_voltage(driven);
  for (Eigen::Index row = 0; row < voltage.size(); ++row) {
    if (study.conductors[live.conductors[row]].cable == victim_cable) {
      voltage[row] = driven.current[row] = 0;  // the victim's own line accounts for these
    }
  }

  const Coupling own = coupling(totals, victim, victim, omega);
  const Coupling across = coupling(totals, victim, live, omega);
  const ShortLine line(study, victim.conductors, own.external + own.internal, own.shunt, omega);
  const VectorXd shares = weights(study, crosstalk.victim, victim, crosstalk.current);
  EndParts ends;
  for (const int end : {kNear, kFar}) {
    const auto probe = crosstalk.current ? line.insert(shares, end) : line.inject(shares, end);
    const Parts parts{product(probe.current, across.external, driven.current),
                      -product(mean_voltage(probe), across.shunt, voltage),
                      product(probe.current, across.internal, driven.current)};
    ends[end] = parts / (crosstalk.current ? -divisor : divisor);
  }
  return crosstalk.relative_to == Crosstalk::RelativeTo::peak ? larger_end(ends) : ends;
}

}  // namespace xtalk::analysis
