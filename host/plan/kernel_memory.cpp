#include "plan/kernel_memory.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <new>

#include "kernels/base/team.hpp"

namespace xtalk {
namespace {

// A large matrix is walked down its columns, which takes a new small page at every row.
std::byte* allocate_block(std::size_t bytes) {
  constexpr std::size_t kHugePage = 2 << 20;
  const std::size_t unit = bytes >= kHugePage ? kHugePage : kernels::Arena::kAlignment;
  const std::size_t whole = (bytes / unit + 1) * unit;
  void* block = std::aligned_alloc(unit, whole);
  if (block == nullptr) {
    throw std::bad_alloc();
  }
  if (unit == kHugePage) {
    madvise(block, whole, MADV_HUGEPAGE);  // only a hint
  }
  return static_cast<std::byte*>(std::memset(block, 0, whole));
}

}  // namespace

KernelMemory::KernelMemory(std::size_t bytes) : bytes_(bytes), block_(allocate_block(bytes)) {}

KernelMemory::KernelMemory(const KernelMemory& other) : KernelMemory(other.bytes_) {
  std::memcpy(block_.get(), other.block_.get(), bytes_);
}

void KernelMemory::Free::operator()(std::byte* block) const { std::free(block); }

}  // namespace xtalk
