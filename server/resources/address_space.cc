#include "server/resources/address_space.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/resource.h>
#include <tbb/global_control.h>
#include <tbb/info.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace cotail::server {
namespace {

constexpr std::size_t kMiB = std::size_t{1} << 20U;
// In place of 8 MiB, and of oneTBB's 4.
constexpr std::size_t kStackBytes = kMiB;
// A thread that computes has buffers beside its stack, and each of malloc's arenas sets aside
// 64 MiB. These keep both to a small part of what is left.
constexpr std::size_t kBytesForAThread = 64 * kMiB;
constexpr std::size_t kBytesForAnArena = 1024 * kMiB;

// gRPC waits for ever for a thread that it could not start, so theirs must be sure of room. It has
// three for every two of the machine's first 32 processors. The rest is for 20 others, and buffers.
std::size_t ReservedBytes() {
  return kStackBytes * (20 + std::min(sysconf(_SC_NPROCESSORS_CONF), 32L) * 3 / 2) + 16 * kMiB;
}

struct AddressLimit {
  char flag = 0;  // Of ulimit. 0 if there is no limit.
  std::size_t bytes = SIZE_MAX;
  std::size_t used = 0;

  std::size_t left() const { return bytes - std::min(bytes, used); }
  std::size_t spare() const {
    return flag == 0 ? SIZE_MAX : left() - std::min(left(), ReservedBytes());
  }
};

struct Mapped {
  std::size_t all = 0;
  std::size_t resident_of_files = 0;
  std::size_t data = 0;
};

// These two allocate nothing, since there may be no room for that.
Mapped MappedBytes() {
  std::array<char, 256> text{};
  const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  if (read(file, text.data(), text.size() - 1) < 0) text = {};
  close(file);
  std::array<std::size_t, 6> bytes{};
  char* next = text.data();
  for (std::size_t& count : bytes) count = std::strtoul(next, &next, 10) * getpagesize();
  return {.all = bytes[0], .resident_of_files = bytes[2], .data = bytes[5]};
}

AddressLimit TighterLimit(bool for_data = true) {
  const Mapped mapped = MappedBytes();
  AddressLimit tighter;
  const auto consider = [&](auto resource, char flag, std::size_t used) {
    rlimit set{};
    if (getrlimit(resource, &set) != 0 || set.rlim_cur == RLIM_INFINITY) return;
    const AddressLimit limit{flag, set.rlim_cur, used};
    if (limit.left() < tighter.left()) tighter = limit;
  };
  consider(RLIMIT_AS, 'v', mapped.all);
  if (for_data) consider(RLIMIT_DATA, 'd', mapped.data);
  return tighter;
}

void ExitUnlessRoomToStart() {
  const AddressLimit limit = TighterLimit();
  // With less, even a small table would be refused.
  const std::size_t least = limit.used + ReservedBytes() + 8 * kMiB;
  if (limit.bytes >= least) return;
  std::fprintf(
      stderr,
      "error: `ulimit -%c %zu` leaves too little memory to start; raise it to %zu or more\n",
      limit.flag, limit.bytes / 1024, (least / 1024 / 1000 + 2) * 1000);
  std::_Exit(1);
}

// Runs before the libraries set themselves up, which they cannot do without memory.
[[gnu::used, gnu::section(".preinit_array")]] constexpr auto kAtLoad = &ExitUnlessRoomToStart;

std::array<char, 256> last_words;  // Written beforehand.

// gRPC aborts when malloc fails, and so does an exception on a library's thread.
void ExitIfOutOfMemory(int /*signal*/) {
  if (errno != ENOMEM) return;
  [[maybe_unused]] const auto written =
      write(STDERR_FILENO, last_words.data(), std::strlen(last_words.data()));
  std::_Exit(1);
}

}  // namespace

std::size_t AddressSpaceLeft() { return TighterLimit().spare(); }

std::size_t AddressSpaceForFiles() { return TighterLimit(/*for_data=*/false).spare(); }

std::size_t ResidentFileBytes() { return MappedBytes().resident_of_files; }

std::string NoteOnAddressSpace() {
  const AddressLimit limit = TighterLimit();
  if (limit.flag == 0) return "";
  return fmt::format("; the process is held to `ulimit -{} {}`, which may need raising", limit.flag,
                     limit.bytes / 1024);
}

void FitProcessToAddressSpace() {
  if (TighterLimit().flag == 0) return;
  std::snprintf(last_words.data(), last_words.size(), "error: out of memory%s\n",
                NoteOnAddressSpace().c_str());
  std::signal(SIGABRT, ExitIfOutOfMemory);

  const std::size_t left = AddressSpaceLeft();
  const std::size_t threads =
      std::min<std::size_t>(1 + left / kBytesForAThread, tbb::info::default_concurrency());
  mallopt(M_ARENA_MAX, static_cast<int>(1 + std::min(left / kBytesForAnArena, 8 * threads)));
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackBytes);
  pthread_setattr_default_np(&attributes);
  pthread_attr_destroy(&attributes);
  using tbb::global_control;
  static const global_control kStacks(global_control::thread_stack_size, kStackBytes);
  static const global_control kThreads(global_control::max_allowed_parallelism, threads);
}

}  // namespace cotail::server
