#include "backends/reference/scattering.hpp"

#include <algorithm>

#include "backends/reference/network.hpp"
#include "backends/reference/response.hpp"

namespace xtalk {
namespace {

using namespace reference;

std::vector<Drive> ports_of(const Study& study) {
  std::vector<Drive> ports;
  for (const End end : {End::near, End::far}) {
    for (int index = 0; index < std::ssize(study.conductors); ++index) {
      if (study.conductors[index].shield < 0 && index != study.line.reference_wire) {
        ports.push_back({{Circuit::Mode::single, index}, end});
      }
    }
  }
  return ports;
}

// 1 V behind the reference impedance sends in a wave of 1/2 V, so S = 2 V - 1.
std::vector<Complex> scattering_matrix(const LineModel& model, const std::vector<Step>& steps,
                                       const Excitation& ports, double frequency) {
  const std::vector<Probe> ends = solve_network(model, steps, ports, frequency);
  std::vector<Complex> values;
  for (int out = 0; out < std::ssize(ports.drives); ++out) {
    const Drive& port = ports.drives[out];
    const Probe& end = port.end == End::near ? ends.front() : ends.back();
    for (int in = 0; in < std::ssize(ports.drives); ++in) {
      values.push_back(2.0 * end.voltage(port.circuit.first, in) - (in == out ? 1.0 : 0.0));
    }
  }
  return values;
}

}  // namespace

std::vector<std::string> port_names(const Study& study) {
  std::vector<std::string> names;
  for (const Drive& port : ports_of(study)) {
    names.push_back(study.conductors[port.circuit.first].name +
                    (port.end == End::near ? " near" : " far"));
  }
  return names;
}

SParameters s_parameters(const Plan& plan, const Realisation& realisation,
                         double reference_impedance, int threads) {
  if (!realisation.possible()) {
    throw Unsolvable("the realisation has no possible geometry");
  }
  const Study& study = plan.study();
  const LineModel model(study, realisation);
  const Excitation ports{ports_of(study), reference_impedance};
  const Workers workers{thread_count(threads)};
  // Crosstalk between pairs is a small difference of S-parameters, so it must settle as well.
  const auto both = [&](const std::vector<Step>& steps, double frequency) {
    std::vector<Complex> values = scattering_matrix(model, steps, ports, frequency);
    const std::vector<Complex> crosstalk = crosstalk_values(model, steps, frequency);
    values.insert(values.end(), crosstalk.begin(), crosstalk.end());
    return values;
  };
  const std::vector<Step> steps = converged_steps(model, both, workers);

  const std::size_t size = ports.drives.size() * ports.drives.size();
  SParameters network{port_names(study), reference_impedance, study.frequencies,
                      std::vector<Complex>(size * study.frequencies.size())};
  for_each_index(static_cast<int>(study.frequencies.size()), workers, [&](int index) {
    std::ranges::copy(scattering_matrix(model, steps, ports, study.frequencies[index]),
                      network.values.begin() + index * size);
  });
  return network;
}

}  // namespace xtalk
