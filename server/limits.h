// What one server allows. docs/server.md describes each limit.
#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <string>

namespace cotail::server {

// What a stock gRPC client accepts in one message.
inline constexpr std::size_t kMostReplyBytes = std::size_t{4} << 20U;

// No setting goes beyond these. With up to half of kMostColumns, they keep every reply under
// kMostReplyBytes. With more, long names can make one too large, and its call then fails.
inline constexpr std::size_t kMostColumns = 100'000;
inline constexpr std::size_t kMostNameBytes = 1024;
inline constexpr std::size_t kMostLabelBytes = std::size_t{64} << 10U;
inline constexpr std::size_t kMostColumnNamesBytes = std::size_t{5} << 19U;  // Of one session.
inline constexpr std::size_t kMostSweptK = 1000;

// Protocol Buffers count a message's bytes, and core a table's doubled ranks, in 32 bits.
inline constexpr std::size_t kMostMessageBytes = std::size_t{1} << 30U;
inline constexpr std::size_t kMostSessionRows = 2'000'000'000;

// A limit on time that, unless it is given, holds only where tenants share a server.
struct TimeLimit {
  double among_tenants = 0;
  std::optional<double> given;  // 0: none.

  // Infinite if there is none.
  double Seconds(bool several_tenants) const {
    const double seconds = given.value_or(several_tenants ? among_tenants : 0);
    return seconds > 0 ? seconds : std::numeric_limits<double>::infinity();
  }
};

struct Limits {
  std::size_t columns = 10'000;
  std::size_t name_bytes = 256;
  std::size_t label_bytes = 1024;
  std::size_t message_bytes = std::size_t{16} << 20U;
  std::size_t sessions = 10'000;
  std::size_t session_rows = 1'000'000'000;
  std::size_t session_bytes = std::size_t{64} << 30U;
  std::size_t fits = 1000;
  std::size_t k = 1000;
  std::size_t restarts = 1'000'000;
  std::size_t replicates = 10'000;
  std::size_t streams = 256;
  std::size_t running_jobs = 4;
  std::size_t queued_jobs = 64;
  std::size_t threads = 1;
  std::size_t memory_bytes = std::size_t{1} << 30U;
  // One tenant still has most of an idle server, and two cannot fill it.
  std::size_t tenant_percent = 75;
  std::optional<std::size_t> tenant_bytes;
  // Time for a batch of 16 MiB on a link of 3 Mbit/s.
  TimeLimit silent{60};
  // Shorter, since a reply that waits holds its job's memory.
  TimeLimit unread{30};
  TimeLimit job{3600};
  // Well within the minute for which the clients keep trying.
  double store_seconds = 10;
  // For what does not fit in `memory_bytes`. Empty: a folder for temporary files that is on a disk.
  std::string scratch_dir;
  // Unset: a part of what is free there.
  std::optional<std::size_t> scratch_bytes;
  // Whether a store in memory may move its rows there too.
  bool sessions_use_scratch = false;

  // The defaults, with jobs, threads and memory to suit this machine or container.
  static Limits ForServer();
  // For one user's job on their own machine.
  static Limits Widest();
};

}  // namespace cotail::server
