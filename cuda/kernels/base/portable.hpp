// What lets one source compile for the GPU and for each CPU instruction set.
#pragma once

// On the GPU, XT_APART keeps a long function out of its callers, which saves their registers and
// most of the time to compile. What its loops read should come by value, as a reference leads to
// the caller's local memory.
#ifdef __CUDACC__
#define XT_APART __host__ __device__ __noinline__ inline
#define XT_FUNCTION __host__ __device__ inline
#define XT_INLINE __host__ __device__ __forceinline__
#define XT_INLINE_LAMBDA
#elif defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
// With every access checked, forced inlining and unrolling take many minutes to compile.
#define XT_APART inline
#define XT_FUNCTION inline
#define XT_INLINE inline
#define XT_INLINE_LAMBDA
#else
#define XT_APART inline
#define XT_FUNCTION inline
#define XT_INLINE __attribute__((always_inline)) inline
#define XT_INLINE_LAMBDA __attribute__((always_inline))
#endif

// All that it calls is inlined into it.
#ifdef __CUDACC__
#define XT_FLATTENED XT_FUNCTION
#else
#define XT_FLATTENED __attribute__((flatten)) inline
#endif

// For loops of a small, fixed length whose arrays should stay in registers.
#if defined(__CUDA_ARCH__)
#define XT_UNROLL _Pragma("unroll")
#elif defined(__CUDACC__) || defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define XT_UNROLL
#else
#define XT_UNROLL _Pragma("GCC unroll 16")
#endif

// For short loops that are not worth the registers that a GPU's compiler would spend on them.
#ifdef __CUDA_ARCH__
#define XT_ROLLED _Pragma("unroll 1")
#else
#define XT_ROLLED
#endif

// Functions go into `inline namespace XT_TARGET`, so that the linker never hands code compiled
// for one instruction set to a caller compiled for another. Plain data stays outside it.
#ifndef XT_TARGET
#define XT_TARGET generic
#endif

namespace xtalk::kernels {

inline constexpr double kPi = 3.14159265358979323846;
inline constexpr double kMu0 = 4e-7 * kPi;
inline constexpr double kLightSpeed = 299792458.0;
inline constexpr double kEpsilon0 = 1 / (kMu0 * kLightSpeed * kLightSpeed);

}  // namespace xtalk::kernels
