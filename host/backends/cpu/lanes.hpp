// The kernels as compiled for one instruction set and precision.
#pragma once

#include <cstddef>
#include <vector>

#include "kernels/base/complex.hpp"
#include "kernels/model/sample.hpp"

namespace xtalk::cpu {

// Only plain data crosses this boundary, so no library code is compiled for a wider instruction
// set than the processor may have.
struct Pipeline {
  std::size_t (*working_bytes)(const kernels::Harness& harness);
  // `memory` is zeroed before its first use. `fields_known` says that it holds the cross-sections
  // of this realisation already. Returns the seconds that they took.
  double (*solve)(const kernels::Harness& harness, const kernels::Draw& draw, std::byte* memory,
                  bool fields_known, const kernels::Outputs& outputs);
};

struct InstructionSet {
  const char* name;
  bool usable;  // on this processor
  Pipeline single;
  Pipeline double_;
};

// All that are compiled in, widest first.
std::vector<InstructionSet> instruction_sets();

}  // namespace xtalk::cpu
