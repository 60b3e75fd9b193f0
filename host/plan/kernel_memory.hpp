// A block of memory for the kernels: zeroed, and aligned for any vector.
#pragma once

#include <cstddef>
#include <memory>

namespace xtalk {

class KernelMemory {
 public:
  explicit KernelMemory(std::size_t bytes);
  KernelMemory(const KernelMemory& other);
  KernelMemory(KernelMemory&&) = default;
  KernelMemory& operator=(const KernelMemory&) = delete;
  KernelMemory& operator=(KernelMemory&&) = default;
  ~KernelMemory() = default;

  std::byte* data() { return block_.get(); }

 private:
  struct Free {
    void operator()(std::byte* block) const;
  };
  std::size_t bytes_;
  std::unique_ptr<std::byte, Free> block_;
};

}  // namespace xtalk
