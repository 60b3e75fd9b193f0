#include "plan/realisation.hpp"

#include <algorithm>

#include "kernels/geometry/bundle.hpp"
#include "kernels/geometry/stations.hpp"
#include "plan/realisation_state.hpp"

namespace xtalk {

Realisation::Realisation(const Plan& plan, const Batch& batch, int index)
    : state_(std::make_shared<const State>(plan, batch, index)) {}

bool Realisation::possible() const { return !kernels::is_fault(state_->sample.head->fault); }

std::uint32_t Realisation::redraws() const { return state_->sample.head->redraws; }

std::vector<double> Realisation::drawn() const {
  return {state_->sample.drawn, state_->sample.drawn + state_->model.parameters.size};
}

double Realisation::value(const Quantity& quantity) const {
  return state_->sample({quantity.constant, quantity.parameter});
}

double Realisation::length() const { return state_->sample.head->length; }

double Realisation::wire_radius(int cable) const {
  return state_->sample.cables[cable].wire.radius;
}

double Realisation::wire_conductivity(int cable) const {
  return state_->sample.cables[cable].conductivity;
}

double Realisation::outline_radius(int cable) const { return state_->sample.cables[cable].outline; }

double Realisation::bundle_radius() const { return state_->sample.head->bundle_radius; }

bool Realisation::present(int cable, double z) const {
  return state_->sample.cables[cable].from <= z && z <= state_->sample.cables[cable].to;
}

std::vector<std::complex<double>> Realisation::positions(double z) const {
  const kernels::Model& model = state_->model;
  const kernels::Sample& sample = state_->sample;
  std::vector<std::complex<double>> positions;
  for (int cable = 0; cable < model.cables.size; ++cable) {
    const kernels::CableSpec& spec = model.cables[cable];
    const kernels::Phasor at = kernels::cable_centre(model, sample, cable, z);
    const std::complex<double> centre(at.re, at.im);
    if (spec.pair) {
      const std::complex<double> offset = std::polar(sample.cables[cable].half_spacing,
                                                     kernels::pair_angle(model, sample, cable, z));
      positions.insert(positions.end(), {centre + offset, centre - offset});
    }
    positions.insert(positions.end(), (spec.pair ? 0 : 1) + spec.shields.end - spec.shields.begin,
                     centre);
  }
  return positions;
}

std::vector<double> Realisation::breaks() const {
  const kernels::Sample& sample = state_->sample;
  std::vector<double> breaks;
  for (int index = 0; index < sample.head->spans; ++index) {
    const kernels::Span& span = sample.spans[index];
    for (double z = span.from; z < span.to;) {
      z = kernels::next_piece(state_->model, sample, span, z).to;
      breaks.push_back(z);
    }
  }
  std::erase(breaks, length());
  return breaks;
}

}  // namespace xtalk
