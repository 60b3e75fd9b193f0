// Preconditions and invariants, on either device. XTALK_ASSERTIONS turns them on, as the tests do;
// without it they are compiled, but never evaluated.
#pragma once

#include <cstdio>
#include <cstdlib>

#include "kernels/base/portable.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

XT_APART void fail_assertion(const char* condition, const char* file, int line) {
#ifdef __CUDA_ARCH__
  printf("%s:%d: assertion failed: %s\n", file, line, condition);
  __trap();
#else
  std::fprintf(stderr, "%s:%d: assertion failed: %s\n", file, line, condition);
  std::abort();
#endif
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels

#ifdef XTALK_ASSERTIONS
#define XT_ASSERT(condition)                         \
  (__builtin_expect(static_cast<bool>(condition), 1) \
       ? void()                                      \
       : ::xtalk::kernels::fail_assertion(#condition, __FILE__, __LINE__))
#else
#define XT_ASSERT(condition) static_cast<void>(sizeof(static_cast<bool>(condition)))
#endif
