#include "plan/drawn_sample.hpp"

#include "kernels/geometry/draw.hpp"

namespace xtalk {
namespace {

kernels::DrawInputs inputs_of(const kernels::Model& model, const Batch& batch, std::size_t index) {
  return {batch.first + index,
          batch.unit.empty() ? nullptr : batch.unit.data() + index * model.parameters.size,
          batch.stream.empty() ? nullptr : batch.stream.data() + index * model.processes};
}

}  // namespace

DrawnSample::DrawnSample(const kernels::Model& model) : model_(model), memory_(bytes(model)) {
  kernels::Arena arena(memory_.data());
  sample_ = kernels::carve_sample(model, arena);
}

bool DrawnSample::draw(const Batch& batch, int index) {
  kernels::draw(model_, sample_, inputs_of(model_, batch, index));
  return !kernels::is_fault(sample_.head->fault);
}

kernels::Fault DrawnSample::attempt(const Batch& batch, int index) {
  return kernels::attempt_draw(model_, sample_, inputs_of(model_, batch, index), 0);
}

std::size_t DrawnSample::bytes(const kernels::Model& model) {
  kernels::Arena arena;
  kernels::carve_sample(model, arena);
  return arena.used();
}

}  // namespace xtalk
