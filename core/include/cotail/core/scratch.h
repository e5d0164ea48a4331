// Room for the arrays that grow with a table's cells, where memory is too small for them.
#pragma once

#include <cstddef>
#include <memory>
#include <memory_resource>
#include <type_traits>
#include <vector>

namespace cotail::core {

// Such as a mapped file. Those arrays are written once and read in long runs, so few of their pages
// are needed at a time. Threads share it, and it must outlive all that was made with it.
using Scratch = std::pmr::memory_resource;

// Enough for any SIMD width.
inline constexpr std::size_t kArrayAlignment = 64;

// Takes from a Scratch, or without one from the heap. An array keeps it when it is moved or copied.
template <typename T>
struct ScratchAllocator {
  // NOLINTBEGIN(readability-identifier-naming, google-explicit-constructor): as the standard asks.
  using value_type = T;
  using propagate_on_container_copy_assignment = std::true_type;
  using propagate_on_container_move_assignment = std::true_type;
  using propagate_on_container_swap = std::true_type;

  ScratchAllocator(Scratch* room = nullptr) : scratch(room) {}
  template <typename Other>
  ScratchAllocator(const ScratchAllocator<Other>& other) : scratch(other.scratch) {}

  T* allocate(std::size_t count) {
    if (scratch == nullptr) return std::allocator<T>().allocate(count);
    return static_cast<T*>(scratch->allocate(count * sizeof(T), kArrayAlignment));
  }
  void deallocate(T* array, std::size_t count) {
    if (scratch == nullptr) return std::allocator<T>().deallocate(array, count);
    scratch->deallocate(array, count * sizeof(T), kArrayAlignment);
  }
  // NOLINTEND(readability-identifier-naming, google-explicit-constructor)

  bool operator==(const ScratchAllocator&) const = default;

  Scratch* scratch;
};

template <typename T>
using ScratchVector = std::vector<T, ScratchAllocator<T>>;

}  // namespace cotail::core
