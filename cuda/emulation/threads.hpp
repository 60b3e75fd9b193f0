// Runs a grid on the calling thread: one block after another, with a fiber for each GPU thread.
#pragma once

#include <cuda_runtime.h>

#include <cstdint>
#include <functional>

namespace emulation {

// Fresh memory holds this in every byte, which is NaN as a float and as a double.
inline constexpr int kPoison = 0xFF;

// Each thread runs as far as its next barrier before another starts. So code that lacks a barrier
// gives other results when they take their turns `backward`.
void run_grid(const cudaLaunchConfig_t& config, const std::function<void()>& thread, bool backward);

[[noreturn]] void trap(const char* problem);

// The rest is for watch.cpp.

// Whether the kernel's own code is running, and not the emulation's.
inline thread_local bool in_kernel = false;

// Time passes with each barrier, and with each block.
struct Moment {
  std::uint64_t time = 0;
  unsigned thread = 0;
};

Moment now();
std::uint64_t grid_start();

// Whether hardware, too, would have finished an earlier access before the running thread's next.
bool comes_before_now(const Moment& earlier, bool to_shared_memory);

// On the running thread's stack.
bool is_local(const void* pointer);
// On the one that is selected.
bool is_on_the_device(const void* pointer, std::size_t bytes);

// It calls nothing that may have been compiled to be watched.
bool lies_within(const void* pointer, const void* first, std::size_t bytes);

}  // namespace emulation
