// How a kernel shares out its work and finds its memory, on either device.
//
// A team is the threads that work on one task. All of them run the kernel's control flow, and they
// write to memory only within `team.each`, which deals out the indices and ends with a barrier.
#pragma once

#include <cstddef>

#include "kernels/base/lanes.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

struct SoloTeam {
  template <class Work>
  XT_INLINE void each(int count, const Work& work) const {
    for (int index = 0; index < count; ++index) {
      work(index);
    }
  }

  // `size` indices in each of `groups`. prepare(group) returns the work for that group's indices,
  // so that what they share is worked out once where one thread takes them all.
  template <class Prepare>
  XT_INLINE void each_of(int groups, int size, const Prepare& prepare) const {
    for (int group = 0; group < groups; ++group) {
      each(size, prepare(group));
    }
  }

  // Every entry (row, column <= row) of a lower triangle.
  template <class Work>
  XT_INLINE void each_lower(int size, const Work& work) const {
    for (int row = 0; row < size; ++row) {
      for (int column = 0; column <= row; ++column) {
        work(row, column);
      }
    }
  }
};

// Symmetric matrices keep their lower triangle, row by row.
XT_INLINE int triangle(int size) { return size * (size + 1) / 2; }
XT_INLINE int packed(int row, int column) {
  return row >= column ? triangle(row) + column : triangle(column) + row;
}

// Hands out consecutive pieces of a block of memory. Without a block it only measures.
// It may have a second, fast block, which serves every piece that still fits in it.
class Arena {
 public:
  static constexpr std::size_t kAlignment = 64;

  XT_INLINE explicit Arena(std::byte* block = nullptr, std::byte* fast = nullptr,
                           std::size_t fast_size = 0)
      : block_(block), fast_(fast), fast_size_(fast_size) {}

  template <class T>
  XT_INLINE T* take(std::size_t count) {
    const std::size_t bytes = (count * sizeof(T) + kAlignment - 1) / kAlignment * kAlignment;
    return reinterpret_cast<T*>(fast_size_ > 0 && fast_used_ + bytes <= fast_size_
                                    ? advance(fast_, fast_used_, bytes)
                                    : advance(block_, used_, bytes));
  }

  // Each carve(arena) starts from here, so that what they take overlaps.
  template <class... Carve>
  XT_INLINE void overlay(const Carve&... carve) {
    const Arena start = *this;
    const auto from_start = [&](const auto& one) {
      Arena own = start;
      one(own);
      used_ = own.used_ > used_ ? own.used_ : used_;
      fast_used_ = own.fast_used_ > fast_used_ ? own.fast_used_ : fast_used_;
    };
    (from_start(carve), ...);
  }

  [[nodiscard]] XT_INLINE std::size_t used() const { return used_; }
  [[nodiscard]] XT_INLINE std::size_t fast_used() const { return fast_used_; }

 private:
  static XT_INLINE std::byte* advance(std::byte* block, std::size_t& used, std::size_t bytes) {
    used += bytes;
    return block == nullptr ? nullptr : block + (used - bytes);
  }

  std::byte* block_;
  std::byte* fast_;
  std::size_t fast_size_;
  std::size_t used_ = 0;
  std::size_t fast_used_ = 0;
};

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
