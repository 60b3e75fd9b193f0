// Tells the compiler which memory a pointer leads to, so that it need not find out at every access.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>

#define XT_DEVICE __device__ __forceinline__
// Its arguments should come by value: a reference would lead to the caller's local memory.
#define XT_DEVICE_APART __device__ XT_NOT_INLINED inline
#ifdef __CUDACC__
#define XT_NOT_INLINED __noinline__
#else
#define XT_NOT_INLINED
#endif

namespace xtalk::gpu {

// The block's.
XT_DEVICE std::byte* shared_memory() {
#ifdef __CUDACC__
  extern __shared__ __align__(16) std::byte shared[];
  return shared;
#else
  return emulation::shared_memory;
#endif
}

template <class... T>
XT_DEVICE bool are_shared(const T*... pointers) {
  return (__isShared(pointers) && ...);
}

struct InShared {
  template <class T>
  static XT_DEVICE T* at(T* pointer) {
#ifdef __CUDACC__
    // What is reached from the start of shared memory is known to lie in it.
    const auto offset = static_cast<unsigned>(__cvta_generic_to_shared(pointer) -
                                              __cvta_generic_to_shared(shared_memory()));
    return reinterpret_cast<T*>(shared_memory() + offset);
#else
    emulation::expect_shared(pointer);
    return pointer;
#endif
  }
};

struct Anywhere {
  template <class T>
  static XT_DEVICE T* at(T* pointer) {
    return pointer;
  }
};

}  // namespace xtalk::gpu
