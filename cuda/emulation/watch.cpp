// Watches every access that a kernel makes, and traps at a race or at the host's memory.
//
// The kernels are compiled with -fsanitize=thread, which puts a call before each access, and linked
// with this file in place of ThreadSanitizer. Clang leaves copies of whole structs to memcpy, so
// the linker must wrap that.
#include <cuda_runtime.h>

#include <cstdint>
#include <cstring>
#include <unordered_map>

#include "emulation/threads.hpp"

// From the linker: the program's code and constants lie between them.
extern "C" const char __executable_start[], __data_start[];

namespace emulation {
namespace {

constexpr std::size_t kWord = 4;

// The last accesses to one word.
struct History {
  Moment write;
  Moment reads[2];  // the second is by another thread, with no barrier since
};

thread_local std::unordered_map<const char*, History> histories;
thread_local std::uint64_t watched_grid = 0;

bool is_built_in(const char* address) {
  const auto within = [&](const auto& variable) {
    return lies_within(address, &variable, sizeof(variable));  // NOLINT(bugprone-sizeof-expression)
  };
  return within(threadIdx) || within(blockIdx) || within(blockDim) || within(gridDim) ||
         within(shared_memory) ||
         lies_within(address, __executable_start, __data_start - __executable_start);
}

void record(History& history, bool writes, bool shared) {
  const auto races = [&](const Moment& earlier) { return !comes_before_now(earlier, shared); };
  if (races(history.write) || (writes && (races(history.reads[0]) || races(history.reads[1])))) {
    trap("two threads meet at a value that one of them writes, with no barrier between");
  }
  if (writes) {
    history = {now()};
    return;
  }
  if (races(history.reads[0])) {
    history.reads[1] = history.reads[0];
  }
  history.reads[0] = now();
}

void watch(const void* pointer, std::size_t bytes, bool writes) {
  if (!in_kernel || is_local(pointer)) {
    return;
  }
  in_kernel = false;
  const char* address = static_cast<const char*>(pointer);
  if (const bool shared = __isShared(address); shared || is_on_the_device(address, bytes)) {
    if (watched_grid != grid_start()) {
      watched_grid = grid_start();
      histories.clear();
    }
    for (std::size_t offset = 0; offset < bytes; offset += kWord) {
      record(histories[address + offset], writes, shared);
    }
  } else if (writes || !is_built_in(address)) {
    trap("a kernel reaches for the host's memory");
  }
  in_kernel = true;
}

}  // namespace
}  // namespace emulation

#define WATCH_SIZE(bytes)                                                             \
  void __tsan_read##bytes(void* at) { emulation::watch(at, bytes, false); }           \
  void __tsan_write##bytes(void* at) { emulation::watch(at, bytes, true); }           \
  void __tsan_unaligned_read##bytes(void* at) { emulation::watch(at, bytes, false); } \
  void __tsan_unaligned_write##bytes(void* at) { emulation::watch(at, bytes, true); }

extern "C" {

WATCH_SIZE(1)
WATCH_SIZE(2)
WATCH_SIZE(4)
WATCH_SIZE(8)
WATCH_SIZE(16)

void __tsan_read_range(void* at, std::size_t bytes) { emulation::watch(at, bytes, false); }
void __tsan_write_range(void* at, std::size_t bytes) { emulation::watch(at, bytes, true); }

void* __real_memcpy(void* to, const void* from, std::size_t bytes);
void* __wrap_memcpy(void* to, const void* from, std::size_t bytes) {
  emulation::watch(from, bytes, false);
  emulation::watch(to, bytes, true);
  return __real_memcpy(to, from, bytes);
}
void* __tsan_memcpy(void* to, const void* from, std::size_t bytes) {
  return __wrap_memcpy(to, from, bytes);
}
void* __tsan_memmove(void* to, const void* from, std::size_t bytes) {
  emulation::watch(from, bytes, false);
  emulation::watch(to, bytes, true);
  return std::memmove(to, from, bytes);
}
void* __tsan_memset(void* to, int value, std::size_t bytes) {
  emulation::watch(to, bytes, true);
  return std::memset(to, value, bytes);
}

void __tsan_init() {}
void __tsan_func_entry(void* /*caller*/) {}
void __tsan_func_exit() {}
void __tsan_vptr_read(void** /*table*/) {}
void __tsan_vptr_update(void** /*table*/, void* /*value*/) {}
}
