// The back end of a build without CUDA, which finds no GPU.
#include "device/gpu.hpp"

namespace xtalk::gpu {

Survey survey(int /*local_rank*/) {
  return {.absence =
              "this program was built without CUDA. With the CUDA toolkit installed, run "
              "`make program CMAKE_FLAGS=-DXTALK_CUDA=ON`."};
}

std::string architectures() { return ""; }

std::unique_ptr<Queue> make_queue(const Card& /*card*/, const kernels::Harness& /*harness*/,
                                  bool /*single*/) {
  throw std::runtime_error(survey().absence);
}

std::size_t bytes_a_realisation(const kernels::Harness& /*harness*/, bool /*single*/) {
  throw std::runtime_error(survey().absence);
}

}  // namespace xtalk::gpu
