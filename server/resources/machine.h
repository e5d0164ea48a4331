#pragma once

#include <cstddef>
#include <string>

namespace cotail::server {

// What this process may use: the machine's resources, within its cgroup's and its own limits.
struct Machine {
  std::size_t memory_bytes = 0;
  std::size_t processors = 0;

  // Reads proc/self/cgroup and sys/fs/cgroup, version 1 or 2, under `root`.
  static Machine Detect(const std::string& root = "");
};

}  // namespace cotail::server
