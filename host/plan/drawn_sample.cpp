#include "plan/drawn_sample.hpp"

#include "kernels/geometry/draw.hpp"

namespace xtalk {
namespace {

kernels::DrawInputs inputs_of(const kernels::Harness& harness, const Batch& batch,
                              std::size_t index) {
  return {batch.first + index,
          batch.unit.empty() ? nullptr : batch.unit.data() + index * harness.parameters.size,
          batch.stream.empty() ? nullptr : batch.stream.data() + index * harness.processes};
}

}  // namespace

DrawnSample::DrawnSample(const kernels::Harness& harness)
    : harness_(harness), memory_(bytes(harness)) {
  kernels::Arena arena(memory_.data());
  draw_ = kernels::carve_draw(harness, arena);
}

bool DrawnSample::draw(const Batch& batch, int index) {
  kernels::draw_realisation(harness_, draw_, inputs_of(harness_, batch, index));
  return !kernels::is_fault(draw_.outcome->fault);
}

kernels::Fault DrawnSample::attempt(const Batch& batch, int index) {
  return kernels::attempt_draw(harness_, draw_, inputs_of(harness_, batch, index), 0);
}

std::size_t DrawnSample::bytes(const kernels::Harness& harness) {
  kernels::Arena arena;
  kernels::carve_draw(harness, arena);
  return arena.used();
}

}  // namespace xtalk
