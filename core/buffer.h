#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <new>

#include "cotail/core/scratch.h"

namespace cotail::core {

struct FreeBuffer {
  Scratch* scratch = nullptr;
  std::size_t bytes = 0;

  void operator()(void* memory) const {
    scratch == nullptr ? std::free(memory) : scratch->deallocate(memory, bytes, kArrayAlignment);
  }
};

template <typename T>
using Buffer = std::unique_ptr<T[], FreeBuffer>;

// Room for `count` numbers, aligned for any SIMD width and not initialized, so
// that the threads that fill it share the page faults. Large buffers ask for
// huge pages.
template <typename T>
Buffer<T> AllocateBuffer(std::size_t count, Scratch* scratch = nullptr) {
  constexpr std::size_t kHugePage = std::size_t{2} << 20U;
  const std::size_t bytes = count * sizeof(T);
  if (scratch != nullptr) {
    return {static_cast<T*>(scratch->allocate(bytes + 1, kArrayAlignment)), {scratch, bytes + 1}};
  }
  const bool large = bytes >= 2 * kHugePage;
  void* memory = nullptr;
  if (posix_memalign(&memory, large ? kHugePage : kArrayAlignment, bytes + 1) != 0)
    throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (large) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return Buffer<T>(static_cast<T*>(memory));
}

template <typename T>
std::shared_ptr<T> Share(Buffer<T> buffer) {
  const FreeBuffer free = buffer.get_deleter();
  return {buffer.release(), free};
}

}  // namespace cotail::core
