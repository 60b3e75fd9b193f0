// Compiled once for each instruction set (XT_TARGET) and precision (XT_REAL).
#include "backends/cpu/vectors.hpp"

#include "backends/cpu/lanes.hpp"
#include "backends/cpu/stages.hpp"

namespace xtalk::cpu {

using Lanes = xsimd::batch<XT_REAL>;

extern const Pipeline XT_PIPELINE{kernels::realisation_bytes<Lanes>,
                                  kernels::solve_realisation<Lanes>};

}  // namespace xtalk::cpu
