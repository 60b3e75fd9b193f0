#include "backends/cpu/lanes.hpp"

namespace xtalk::cpu {

// Each is pipeline.cpp, compiled with its own flags by cmake/lanes.cmake.
extern const Pipeline baseline_float, baseline_double;
extern const Pipeline avx2_float, avx2_double;
extern const Pipeline avx512_float, avx512_double;

std::vector<InstructionSet> instruction_sets() {
  std::vector<InstructionSet> sets;
#ifdef XT_HAS_avx512
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512cd") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
                      __builtin_cpu_supports("avx512vl");
  sets.push_back({"AVX-512", avx512, avx512_float, avx512_double});
#endif
#ifdef XT_HAS_avx2
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  sets.push_back({"AVX2", avx2, avx2_float, avx2_double});
#endif
#if defined(XT_HAS_baseline) && defined(__x86_64__)
  sets.push_back({"SSE2", true, baseline_float, baseline_double});
#elif defined(XT_HAS_baseline)
  sets.push_back({"baseline", true, baseline_float, baseline_double});
#endif
  return sets;
}

}  // namespace xtalk::cpu
