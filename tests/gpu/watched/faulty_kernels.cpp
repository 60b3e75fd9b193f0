#include "gpu/watched/faulty_kernels.hpp"

#include <cstring>

#include "device/runtime.hpp"

namespace xtalk::testing {
namespace {

__global__ void count(int* sum, bool barriers) {
  for (unsigned turn = 0; turn < blockDim.x; ++turn) {
    if (turn == threadIdx.x) {
      *sum += 1;
    }
    if (barriers) {
      __syncthreads();
    }
  }
}

__global__ void copy(int* to, const int* from) { *to = *from; }

// One int on the device.
class Cell {
 public:
  explicit Cell(int value) {
    std::memcpy(on_host(), &value, sizeof(int));
    stream_.copy(on_device(), on_host(), sizeof(int), cudaMemcpyHostToDevice);
    stream_.wait();
  }

  int* on_device() { return reinterpret_cast<int*>(device_.reserve(sizeof(int))); }
  int* on_host() { return reinterpret_cast<int*>(host_.reserve(sizeof(int))); }

  // Runs a kernel on it, and returns what it then holds.
  template <class More>
  int after(unsigned blocks, unsigned threads, void (*kernel)(int*, More), More more) {
    const cudaLaunchConfig_t config{{blocks, 1, 1}, {threads, 1, 1}, 0, stream_.handle};
    gpu::check(cudaLaunchKernelEx(&config, kernel, on_device(), more), "start a kernel");
    stream_.copy(on_host(), on_device(), sizeof(int), cudaMemcpyDeviceToHost);
    stream_.wait();
    return *on_host();
  }

 private:
  gpu::Buffer host_{gpu::Buffer::Place::pinned};
  gpu::Buffer device_{gpu::Buffer::Place::device};
  gpu::Stream stream_{{}};
};

}  // namespace

int count_on_device(Counting counting) {
  const unsigned blocks = counting == Counting::from_two_blocks ? 2 : 1;
  return Cell(0).after(blocks, 8 / blocks, count, counting != Counting::in_one_block_at_once);
}

int read_on_device(int value, bool copied) {
  Cell source(value);
  return Cell(0).after<const int*>(1, 1, copy, copied ? source.on_device() : &value);
}

}  // namespace xtalk::testing
