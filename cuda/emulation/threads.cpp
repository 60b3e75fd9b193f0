#include "emulation/threads.hpp"

#include <array>
#include <bit>
#include <boost/context/fiber.hpp>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <tuple>
#include <vector>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/common_interface_defs.h>
#else
#define __sanitizer_start_switch_fiber(...) static_cast<void>(std::tuple(__VA_ARGS__))
#define __sanitizer_finish_switch_fiber(...) static_cast<void>(std::tuple(__VA_ARGS__))
#endif

namespace emulation {
namespace {

namespace context = boost::context;

constexpr unsigned kWarp = 32;
constexpr unsigned kMostThreads = 1024;

thread_local std::uint64_t clock = 0;
thread_local std::uint64_t grid_started = 0;
thread_local std::size_t shared_bytes = 0;
thread_local const char* running_stack = nullptr;
thread_local std::size_t running_stack_bytes = 0;

// Calls one function after another on a stack of its own, and tells AddressSanitizer of each
// change of stack.
class Fiber {
 public:
  // Stacks of one size would compete for the same lines of the cache.
  explicit Fiber(std::size_t number)
      : size_((256 << 10) + number % 64 * 320),
        stack_(std::make_unique_for_overwrite<char[]>(size_)),
        other_(std::allocator_arg, Lent{stack_.get(), size_},
               [this](context::fiber&& caller) { return serve(std::move(caller)); }) {}
  Fiber(const Fiber&) = delete;
  Fiber& operator=(const Fiber&) = delete;
  ~Fiber() { resume(); }

  void assign(const std::function<void()>& work) { work_ = &work; }
  [[nodiscard]] bool busy() const { return work_ != nullptr; }

  // From outside. Without work, the fiber ends.
  void resume() {
    running_stack = stack_.get();
    running_stack_bytes = size_;
    void* saved = nullptr;
    __sanitizer_start_switch_fiber(&saved, stack_.get(), size_);
    other_ = std::move(other_).resume();
    __sanitizer_finish_switch_fiber(saved, nullptr, nullptr);
  }

  // From inside.
  void yield() {
    void* saved = nullptr;
    __sanitizer_start_switch_fiber(&saved, caller_bottom_, caller_size_);
    other_ = std::move(other_).resume();
    __sanitizer_finish_switch_fiber(saved, &caller_bottom_, &caller_size_);
  }

 private:
  struct Lent {
    char* bottom;
    std::size_t size;

    [[nodiscard]] context::stack_context allocate() const {
      context::stack_context stack;
      stack.size = size;
      stack.sp = bottom + size;
      return stack;
    }
    void deallocate(context::stack_context& /*stack*/) const {}
  };

  context::fiber serve(context::fiber&& caller) {
    __sanitizer_finish_switch_fiber(nullptr, &caller_bottom_, &caller_size_);
    other_ = std::move(caller);
    while (busy()) {
      (*work_)();
      work_ = nullptr;
      yield();
    }
    __sanitizer_start_switch_fiber(nullptr, caller_bottom_, caller_size_);
    return std::move(other_);
  }

  std::size_t size_;
  std::unique_ptr<char[]> stack_;
  context::fiber other_;  // whichever side is not running
  const std::function<void()>* work_ = nullptr;
  const void* caller_bottom_ = nullptr;
  std::size_t caller_size_ = 0;
};

class Block {
 public:
  void run(const std::function<void()>& thread, bool backward) {
    backward_ = backward;
    while (fibers_.size() < blockDim.x) {
      fibers_.push_back(std::make_unique<Fiber>(fibers_.size()));
    }
    for (unsigned index = 0; index < blockDim.x; ++index) {
      fibers_[index]->assign(thread);
    }
    release(0, blockDim.x);
    started_ = clock;
    while (!ready_.empty()) {
      threadIdx.x = ready_.back();
      ready_.pop_back();
      fibers_[threadIdx.x]->resume();
    }
    for (unsigned index = 0; index < blockDim.x; ++index) {
      if (fibers_[index]->busy()) {
        trap("a barrier is never reached by all of its threads");
      }
    }
  }

  void wait_for_block() { wait(at_block_barrier_, 0, blockDim.x); }

  void wait_for_lanes(unsigned lanes) {
    const unsigned lowest = std::countr_zero(lanes);
    const unsigned count = std::popcount(lanes);
    if ((lanes >> threadIdx.x % kWarp & 1) == 0 || lowest + count != std::bit_width(lanes)) {
      trap("a warp's barrier must name a run of lanes that has the caller in it");
    }
    const unsigned first = threadIdx.x / kWarp * kWarp + lowest;
    wait(at_warp_barrier_[first], first, count);
  }

  [[nodiscard]] bool comes_before_now(const Moment& earlier, bool to_shared_memory) const {
    if (earlier.time < started_) {
      return to_shared_memory || earlier.time < grid_started;
    }
    const Release& last = releases_[threadIdx.x];
    return earlier.thread == threadIdx.x || earlier.time < all_released_ ||
           (earlier.time < last.time && earlier.thread - last.first < last.count);
  }

 private:
  // Of some threads from a barrier.
  struct Release {
    std::uint64_t time;
    unsigned first;
    unsigned count;
  };

  void wait(unsigned& arrived, unsigned first, unsigned count) {
    if (++arrived == count) {
      arrived = 0;
      release(first, count);
    }
    fibers_[threadIdx.x]->yield();
  }

  void release(unsigned first, unsigned count) {
    ++clock;
    all_released_ = count == blockDim.x ? clock : all_released_;
    for (unsigned index = 0; index < count; ++index) {
      releases_[first + index] = {clock, first, count};
      ready_.push_back(first + (backward_ ? index : count - 1 - index));
    }
  }

  std::vector<std::unique_ptr<Fiber>> fibers_;
  std::vector<unsigned> ready_;  // the last runs next
  unsigned at_block_barrier_ = 0;
  std::array<unsigned, kMostThreads> at_warp_barrier_{};  // by its first thread
  std::array<Release, kMostThreads> releases_{};          // each thread's last
  std::uint64_t started_ = 0;
  std::uint64_t all_released_ = 0;
  bool backward_ = false;
};

thread_local Block block;

}  // namespace

void run_grid(const cudaLaunchConfig_t& config, const std::function<void()>& thread,
              bool backward) {
  grid_started = ++clock;
  gridDim = config.gridDim;
  blockDim = config.blockDim;
  shared_bytes = config.dynamicSmemBytes;
  std::vector<std::byte> shared;
  for (unsigned index = 0; index < gridDim.x; ++index) {
    blockIdx.x = backward ? gridDim.x - 1 - index : index;
    shared.assign(config.dynamicSmemBytes, std::byte{kPoison});
    shared_memory = shared.data();
    block.run(thread, backward);
  }
}

void trap(const char* problem) {
  std::fprintf(stderr, "emulated GPU: %s, in block %u\n", problem, blockIdx.x);
  std::abort();
}

void expect_shared(const void* pointer) {
  if (!__isShared(pointer)) {
    trap("a pointer that is taken to be to shared memory is not");
  }
}

void set_in_kernel(bool inside) { in_kernel = inside; }

Moment now() { return {clock, threadIdx.x}; }

std::uint64_t grid_start() { return grid_started; }

bool comes_before_now(const Moment& earlier, bool to_shared_memory) {
  return block.comes_before_now(earlier, to_shared_memory);
}

bool lies_within(const void* pointer, const void* first, std::size_t bytes) {
  return reinterpret_cast<std::uintptr_t>(pointer) - reinterpret_cast<std::uintptr_t>(first) <
         bytes;
}

bool is_local(const void* pointer) {
  return lies_within(pointer, running_stack, running_stack_bytes);
}

}  // namespace emulation

void __syncthreads() {
  emulation::in_kernel = false;
  emulation::block.wait_for_block();
  emulation::in_kernel = true;
}

void __syncwarp(unsigned lanes) {
  emulation::in_kernel = false;
  emulation::block.wait_for_lanes(lanes);
  emulation::in_kernel = true;
}

bool __isShared(const void* pointer) {
  return emulation::lies_within(pointer, emulation::shared_memory, emulation::shared_bytes);
}
