#include "server/resources/machine.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <map>

namespace cotail::server {
namespace {

Machine DetectAmong(const std::map<std::string, std::string>& files) {
  const std::filesystem::path root = testing::TempDir() + "machine-" + std::to_string(getpid());
  for (const auto& [path, text] : files) {
    std::filesystem::create_directories((root / path).parent_path());
    std::ofstream(root / path) << text;
  }
  const Machine machine = Machine::Detect(root);
  std::filesystem::remove_all(root);
  return machine;
}

TEST(Machine, TakesTheLeastLimitAmongACgroupAndItsAncestors) {
  const Machine machine = DetectAmong({{"proc/self/cgroup", "0::/pod/container\n"},
                                       {"sys/fs/cgroup/pod/container/memory.max", "9000000\n"},
                                       {"sys/fs/cgroup/pod/memory.max", "7000000\n"},
                                       {"sys/fs/cgroup/memory.max", "max\n"},
                                       {"sys/fs/cgroup/cpu.max", "50000 100000\n"}});
  EXPECT_EQ(machine.memory_bytes, 7'000'000);
  EXPECT_EQ(machine.processors, 1);
}

TEST(Machine, ReadsCgroupsOfVersionOne) {
  const Machine machine =
      DetectAmong({{"proc/self/cgroup", "5:memory:/outside\n4:cpu,cpuacct:/outside\n"},
                   {"sys/fs/cgroup/memory/memory.limit_in_bytes", "5000000\n"},
                   {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "100000\n"},
                   {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n"}});
  EXPECT_EQ(machine.memory_bytes, 5'000'000);
  EXPECT_EQ(machine.processors, 1);
}

TEST(Machine, IsWholeWithoutLimits) {
  const Machine whole = DetectAmong({});
  const Machine machine = DetectAmong({{"proc/self/cgroup", "0::/\n"},
                                       {"sys/fs/cgroup/memory.max", "max\n"},
                                       {"sys/fs/cgroup/cpu.max", "max 100000\n"}});
  EXPECT_GT(whole.memory_bytes, 100'000'000);
  EXPECT_EQ(machine.memory_bytes, whole.memory_bytes);
  EXPECT_EQ(machine.processors, whole.processors);
}

}  // namespace
}  // namespace cotail::server
