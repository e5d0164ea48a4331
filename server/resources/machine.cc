#include "server/resources/machine.h"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <vector>

#include "server/resources/address_space.h"

namespace cotail::server {
namespace {

// The folders of this process's cgroups and of their ancestors, whose limits bind it too.
std::vector<std::string> CgroupFolders(const std::string& root) {
  std::vector<std::string> folders;
  std::ifstream file(root + "/proc/self/cgroup");
  // ID:CONTROLLERS:PATH, where version 2 has no controllers.
  for (std::string id, controllers, path; std::getline(file, id, ':') &&
                                          std::getline(file, controllers, ':') &&
                                          std::getline(file, path);) {
    std::string mount = root;
    mount.append("/sys/fs/cgroup/").append(controllers);
    for (; path.starts_with('/'); path.resize(path.rfind('/'))) folders.push_back(mount + path);
    folders.push_back(mount);
  }
  return folders;
}

// Number `place` of a file's numbers. Not positive where the file is absent or says "max".
std::int64_t ReadNumber(const std::string& path, int place = 0) {
  std::ifstream file(path);
  std::int64_t number = 0;
  for (int n = 0; n <= place; ++n) file >> number;
  return file ? number : 0;
}

void Lower(std::size_t& amount, std::int64_t limit, std::int64_t unit = 1) {
  if (limit <= 0 || unit <= 0) return;
  amount = std::min(amount, static_cast<std::size_t>((limit - 1) / unit + 1));
}

}  // namespace

Machine Machine::Detect(const std::string& root) {
  Machine machine{
      .memory_bytes = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)),
      .processors = static_cast<std::size_t>(tbb::info::default_concurrency())};
  machine.memory_bytes = std::min(machine.memory_bytes, AddressSpaceLeft());
  Lower(machine.processors, static_cast<std::int64_t>(tbb::global_control::active_value(
                                tbb::global_control::max_allowed_parallelism)));
  for (const std::string& folder : CgroupFolders(root)) {
    Lower(machine.memory_bytes, ReadNumber(folder + "/memory.max"));
    Lower(machine.memory_bytes, ReadNumber(folder + "/memory.limit_in_bytes"));
    Lower(machine.processors, ReadNumber(folder + "/cpu.max"), ReadNumber(folder + "/cpu.max", 1));
    Lower(machine.processors, ReadNumber(folder + "/cpu.cfs_quota_us"),
          ReadNumber(folder + "/cpu.cfs_period_us"));
  }
  return machine;
}

}  // namespace cotail::server
