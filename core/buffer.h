#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <new>

namespace cotail::core {

struct FreeBuffer {
  void operator()(void* memory) const { std::free(memory); }
};

template <typename T>
using Buffer = std::unique_ptr<T[], FreeBuffer>;

// Room for `count` numbers, aligned for any SIMD width and not initialized, so
// that the threads that fill it share the page faults. Large buffers ask for
// huge pages.
template <typename T>
Buffer<T> AllocateBuffer(std::size_t count) {
  constexpr std::size_t kHugePage = std::size_t{2} << 20U;
  const std::size_t bytes = count * sizeof(T);
  const bool large = bytes >= 2 * kHugePage;
  void* memory = nullptr;
  if (posix_memalign(&memory, large ? kHugePage : 64, bytes + 1) != 0) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (large) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return Buffer<T>(static_cast<T*>(memory));
}

}  // namespace cotail::core
