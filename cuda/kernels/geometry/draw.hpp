// Draws one realisation, again and again until it is physically possible.
#pragma once

#include "kernels/base/symmetric.hpp"
#include "kernels/geometry/bundle.hpp"
#include "kernels/geometry/stations.hpp"

namespace xtalk::kernels {

// A realisation's number, and its rows of a batch's tables. Either row may be null.
struct DrawInputs {
  std::uint64_t number;
  const double* unit;
  const std::uint64_t* stream;
};

inline constexpr std::uint32_t kMaxAttempts = 1000;

inline namespace XT_TARGET {

XT_FUNCTION bool is_positive_definite(const Model& model, const Sample& sample,
                                      const Table<Value>& matrix) {
  const int size = model.coordinates.size;
  for (int entry = 0; entry < matrix.size; ++entry) {
    sample.matrix[entry] = sample(matrix[entry]);
  }
  eliminate(SoloTeam{}, sample.matrix, size, size, static_cast<double*>(nullptr));
  for (int row = 0; row < size; ++row) {
    if (!(sample.matrix[packed(row, row)] > 0)) {
      return false;
    }
  }
  return true;
}

XT_FUNCTION Fault lay_cables(const Model& model, const Sample& sample, const DrawInputs& inputs,
                             std::uint32_t attempt) {
  const auto process = [&](std::uint64_t key, int index) {
    return RandomStream(key, inputs.stream != nullptr ? inputs.stream[index] : inputs.number,
                        attempt);
  };
  Fault fault;
  for (int index = 0; index < model.cables.size && !is_fault(fault); ++index) {
    const CableSpec& spec = model.cables[index];
    if (!spec.loose) {
      fault = check_fixed_cable(model, sample, index);
    }
    if (spec.process >= 0 && !is_fault(fault)) {
      fault = draw_twist(model, sample, index, process(spec.twist_key, spec.process));
    }
  }
  if (model.bundle.model != BundleSpec::Model::none && !is_fault(fault)) {
    fault = lay_bundle(model, sample, process(model.bundle.key, 0));
  }
  return fault;
}

XT_APART Fault attempt_draw(const Model& model, const Sample& sample, const DrawInputs& inputs,
                            std::uint32_t attempt) {
  Fault fault;
  for (int index = 0; index < model.parameters.size; ++index) {
    const ParameterSpec& spec = model.parameters[index];
    const double unit = inputs.unit != nullptr && attempt == 0
                            ? inputs.unit[index]
                            : RandomStream(spec.key, inputs.number, attempt).uniforms().re;
    sample.drawn[index] = quantile(spec, model.choices.data, unit);
    if (!(sample.drawn[index] >= spec.floor)) {
      fault = {Fault::Kind::parameter, index};
    }
  }
  *sample.head = {};
  sample.head->length = sample(model.line.length);
  for (int index = 0; index < model.cables.size && !is_fault(fault); ++index) {
    fault = size_cable(model, sample, index);
  }
  if (is_fault(fault)) {
    return fault;
  }
  if (model.fields != Model::Fields::given) {
    fault = lay_cables(model, sample, inputs, attempt);
  } else if (!is_positive_definite(model, sample, model.given_inductance) ||
             !is_positive_definite(model, sample, model.given_capacitance)) {
    fault = {Fault::Kind::given_matrices};
  }
  return is_fault(fault) ? fault : place_stations(model, sample);
}

// Leaves the last fault in the sample's head if no attempt succeeds.
XT_FUNCTION void draw(const Model& model, const Sample& sample, const DrawInputs& inputs) {
  constexpr std::uint32_t kPackingCost = 125;  // a failed packing counts as this many attempts
  std::uint32_t redraws = 0;
  Fault fault = attempt_draw(model, sample, inputs, 0);
  for (std::uint32_t spent = 1; is_fault(fault) && spent < kMaxAttempts;) {
    fault = attempt_draw(model, sample, inputs, ++redraws);
    spent += fault.kind == Fault::Kind::bundle_fit ? kPackingCost : 1;
  }
  sample.head->fault = fault;
  sample.head->redraws = redraws;
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
