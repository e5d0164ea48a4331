#include "server/resources/scratch.h"

#include <absl/status/statusor.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <linux/magic.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <map>
#include <system_error>
#include <utility>
#include <vector>

#include "server/resources/address_space.h"
#include "server/status/errors.h"

namespace cotail::server {
namespace {

// Small arrays share a file of at least this size. Its size grows with all that a room holds, so
// that a terabyte takes a few thousand of the 65,530 mappings that Linux allows.
constexpr std::size_t kLeastSharedBytes = std::size_t{1} << 20U;
constexpr std::size_t kSharedFilesToDouble = 32;
// An array that would take more than one such part of that file gets its own.
constexpr std::size_t kPartsOfSharedFile = 16;
// What may be resident where no job has set memory aside.
constexpr std::size_t kLeastDropBytes = std::size_t{2} << 20U;
// In this time a thread maps a few megabytes.
constexpr std::chrono::milliseconds kBetweenLooks(1);

constexpr char kNoAddressSpace[] =
    "memory is short (--memory-budget), and scratch files too need address space";

std::size_t FreeBytes(const std::string& folder) {
  struct statfs disk {};
  return statfs(folder.c_str(), &disk) == 0 ? disk.f_bavail * disk.f_bsize : 0;
}

// A file in a tmpfs takes as much memory as it saves.
std::string FolderOnDisk() {
  for (const char* folder :
       std::vector<const char*>{std::getenv("TMPDIR"), "/var/tmp", "/tmp", "."}) {
    struct statfs disk {};
    if (folder != nullptr && access(folder, W_OK) == 0 && statfs(folder, &disk) == 0 &&
        disk.f_type != TMPFS_MAGIC && disk.f_type != RAMFS_MAGIC) {
      return folder;
    }
  }
  return "";
}

int OpenUnnamed(const std::string& folder) {
  const int unnamed = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  if (unnamed >= 0) return unnamed;
  std::string path = folder + "/cotail-scratch-XXXXXX";
  const int named = mkostemp(path.data(), O_CLOEXEC);
  if (named >= 0) unlink(path.c_str());
  return named;
}

// Takes the disk's blocks now, since a full disk would later be a SIGBUS. Returns an errno, or 0.
int TakeBlocks(int file, std::size_t bytes) {
  // Pages that come from writing take a third of the time of those that come from faults. Linux
  // maps each write's pages together, so longer writes would make more of them resident.
  constexpr std::size_t kWriteBytes = std::size_t{64} << 10U;
  // Zeros beyond these could reach the disk before the values replace them.
  constexpr std::size_t kMostWrittenBytes = std::size_t{1} << 30U;
  static const std::vector<char> kZeros(kWriteBytes);
  // Or a signal could end the process.
  if (rlimit most{}; getrlimit(RLIMIT_FSIZE, &most) == 0 && bytes > most.rlim_cur) return EFBIG;
  int error = EINTR;
  while (error == EINTR) error = posix_fallocate(file, 0, static_cast<off_t>(bytes));
  for (std::size_t at = 0; error == 0 && at < std::min(bytes, kMostWrittenBytes);
       at += kWriteBytes) {
    if (pwrite(file, kZeros.data(), std::min(kWriteBytes, bytes - at), static_cast<off_t>(at)) <
        0) {
      error = errno;
    }
  }
  return error;
}

// Since Linux 6.12, a thread that asks for short turns gets the processor as soon as it wakes.
void AskForShortTurns() {
  struct {
    std::uint32_t size, policy;
    std::uint64_t flags;
    std::int32_t nice, priority;
    std::uint64_t turn_nanoseconds, deadline, period;
  } wish{.size = sizeof(wish), .nice = getpriority(PRIO_PROCESS, 0), .turn_nanoseconds = 100'000};
  syscall(SYS_sched_setattr, 0, &wish, 0);
}

[[noreturn]] void ThrowNoRoom(const std::string& message) {
  throw absl::BadStatusOrAccess(Refuse(Refusal::kMemory, message));
}

}  // namespace

std::string SizeForFlag(std::size_t bytes) { return fmt::format("{}MiB", (bytes >> 20U) + 1); }

std::size_t TotalFor(std::size_t share, const Shares& shares) {
  return (share / shares.Of(100) + 1) * 100;
}

// It is gone with its mapping.
class ScratchSpace::File {
 public:
  File(ScratchSpace& space, std::size_t bytes, Reservation own)
      : space_(space), size_(bytes), own_(std::move(own)) {
    std::call_once(space.started_, [&space] {
      space.watcher_ = std::jthread([&space](const std::stop_token& stop) { space.Watch(stop); });
    });
    const int file = OpenUnnamed(space.folder_);
    if (const int error = file < 0 ? errno : TakeBlocks(file, bytes); error != 0) {
      if (file >= 0) close(file);
      ThrowNoRoom(fmt::format(
          "memory is short, and a scratch file of {} cannot be made in {}: {}; make room there, "
          "name another folder with --scratch-dir, or raise --memory-budget",
          DescribeBytes(bytes), Quoted(space.folder_), std::generic_category().message(error)));
    }
    void* const mapped = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    if (mapped == MAP_FAILED) ThrowNoRoom(kNoAddressSpace);
    begin_ = static_cast<std::byte*>(mapped);
    const std::lock_guard lock(space.mutex_);
    space.files_.insert(this);
    space.changed_.notify_all();
  }

  ~File() {
    std::unique_lock lock(space_.mutex_);
    space_.files_.erase(this);
    lock.unlock();
    munmap(begin_, size_);
  }

  File(const File&) = delete;
  File& operator=(const File&) = delete;

  std::byte* begin() const { return begin_; }
  std::size_t size() const { return size_; }
  // How much of its room's reservation it takes.
  std::size_t borrowed() const { return size_ - own_.bytes(); }
  void DropPages() const { madvise(begin_, size_, MADV_DONTNEED); }

  // Null if it is too full.
  void* Take(std::size_t bytes, std::size_t alignment) {
    const std::size_t at = (used_ + alignment - 1) / alignment * alignment;
    if (at + bytes > size_) return nullptr;
    used_ = at + bytes;
    ++arrays_;
    return begin_ + at;
  }
  // Returns whether that was its last array.
  bool GiveBack() { return --arrays_ == 0; }

 private:
  ScratchSpace& space_;
  const std::size_t size_;
  const Reservation own_;
  std::byte* begin_ = nullptr;
  std::size_t used_ = 0;
  std::size_t arrays_ = 0;
};

class ScratchSpace::Room final : public core::Scratch {
 public:
  Room(ScratchSpace& space, std::string tenant, Reservation reserved, std::size_t resident_bytes)
      : space_(space),
        tenant_(std::move(tenant)),
        reserved_(std::move(reserved)),
        resident_bytes_(resident_bytes),
        spare_(reserved_.bytes()) {
    const std::lock_guard lock(space.mutex_);
    space.resident_bytes_ += resident_bytes;
  }

  ~Room() override {
    const std::lock_guard lock(space_.mutex_);
    space_.resident_bytes_ -= resident_bytes_;
  }

  std::size_t held() const { return held_; }

 private:
  void* do_allocate(std::size_t bytes, std::size_t alignment) override {
    bytes = std::max<std::size_t>(bytes, 1);
    const std::lock_guard lock(mutex_);
    const std::size_t shared_bytes = std::max(kLeastSharedBytes, held_ / kSharedFilesToDouble);
    if (bytes > shared_bytes / kPartsOfSharedFile) return AddFile(bytes).Take(bytes, alignment);
    if (void* const array = shared_ == nullptr ? nullptr : shared_->Take(bytes, alignment)) {
      return array;
    }
    shared_ = &AddFile(shared_bytes);
    return shared_->Take(bytes, alignment);
  }

  void do_deallocate(void* array, std::size_t /*bytes*/, std::size_t /*alignment*/) override {
    const std::lock_guard lock(mutex_);
    const auto found = std::prev(files_.upper_bound(static_cast<std::byte*>(array)));
    File& file = *found->second;
    if (!file.GiveBack()) return;
    if (shared_ == &file) shared_ = nullptr;
    held_ -= file.size();
    spare_ += file.borrowed();
    files_.erase(found);
  }

  bool do_is_equal(const core::Scratch& other) const noexcept override { return this == &other; }

  File& AddFile(std::size_t bytes) {
    std::optional<Reservation> own = space_.Reserve(tenant_, bytes - std::min(bytes, spare_));
    if (!own && space_.limit_ == space_.mappable_) ThrowNoRoom(kNoAddressSpace);
    if (!own) {
      ThrowNoRoom(fmt::format(
          "memory is short (--memory-budget), and scratch files may take only {}{}; raise "
          "--scratch-limit, or use fewer rows or columns",
          DescribeBytes(space_.limit_), space_.shares_.limited() ? " for all tenants" : ""));
    }
    space_.DropSurplusPages();
    auto file = std::make_unique<File>(space_, bytes, *std::move(own));
    held_ += bytes;
    spare_ -= file->borrowed();
    std::byte* const begin = file->begin();
    return *(files_[begin] = std::move(file));
  }

  ScratchSpace& space_;
  const std::string tenant_;
  const Reservation reserved_;
  const std::size_t resident_bytes_;
  std::mutex mutex_;  // Taken before the space's.
  std::map<std::byte*, std::unique_ptr<File>> files_;
  File* shared_ = nullptr;
  std::atomic<std::size_t> held_ = 0;
  std::size_t spare_;
};

// Half of what is free leaves as much to a store on the same disk.
ScratchSpace::ScratchSpace(const std::string& folder, std::optional<std::size_t> limit,
                           const Shares& shares, std::size_t memory_bytes)
    : folder_(folder.empty() ? FolderOnDisk() : folder),
      mappable_(std::max(AddressSpaceForFiles(), memory_bytes) - memory_bytes),
      limit_(folder_.empty() ? 0 : std::min(limit.value_or(FreeBytes(folder_) / 2), mappable_)),
      shares_(shares),
      budget_({.bytes = limit_}, shares),
      sessions_(std::make_shared<Room>(*this, "", Reservation(), 0)) {}

std::shared_ptr<core::Scratch> ScratchSpace::ForSessions() { return sessions_; }

std::size_t ScratchSpace::session_bytes() const { return sessions_->held(); }

// Shared files are left with a part unused, and the last one may be nearly empty.
std::size_t ScratchSpace::WithWaste(std::size_t bytes) {
  return bytes + bytes / kPartsOfSharedFile + bytes / kSharedFilesToDouble + kLeastSharedBytes;
}

std::optional<std::string> ScratchSpace::Obstacle(std::size_t bytes) const {
  if (folder_.empty()) return "no folder on a disk can be written; name one with --scratch-dir";
  if (bytes + session_bytes() > mappable_) return "they too need address space";
  if (const std::size_t room = shares_.Of(limit_, session_bytes()); bytes > room) {
    return fmt::format("there is room for {}; it would fit with --scratch-limit {}",
                       DescribeBytes(room),
                       SizeForFlag(session_bytes() + TotalFor(bytes, shares_)));
  }
  if (const std::size_t free = FreeBytes(folder_); bytes + session_bytes() > free + used()) {
    return fmt::format(
        "only {} is free in {}; make room, or name another folder with --scratch-dir",
        DescribeBytes(free), Quoted(folder_));
  }
  return std::nullopt;
}

std::optional<Reservation> ScratchSpace::Reserve(const std::string& tenant, std::size_t bytes) {
  return bytes == 0 ? Reservation() : budget_.Reserve(MemoryUse::kJobs, bytes, tenant);
}

std::shared_ptr<core::Scratch> ScratchSpace::Open(const std::string& tenant, Reservation reserved,
                                                  std::size_t resident_bytes) {
  return std::make_shared<Room>(*this, tenant, std::move(reserved), resident_bytes);
}

void ScratchSpace::DropSurplusPages() {
  // Threads map more while pages are dropped, which must not pass for the program's own.
  constexpr std::size_t kMostGrowthBytes = std::size_t{128} << 10U;
  if (std::chrono::steady_clock::now() < next_look_.load()) return;
  const std::lock_guard lock(mutex_);
  // The last third is for what threads touch before the next look.
  const std::size_t allowed = std::max(kLeastDropBytes, resident_bytes_ / 3 * 2);
  std::size_t resident = ResidentFileBytes();
  if (files_.empty() || resident > other_bytes_ + allowed) {
    for (const File* file : files_) file->DropPages();
    resident = ResidentFileBytes();
    other_bytes_ = files_.empty() ? resident : std::min(resident, other_bytes_ + kMostGrowthBytes);
  }
  next_look_ = std::chrono::steady_clock::now() + kBetweenLooks;
}

void ScratchSpace::Watch(const std::stop_token& stop) {
  // Without a job, only exports map any pages.
  constexpr int kSlowerWhenIdle = 20;
  AskForShortTurns();
  std::unique_lock lock(mutex_);
  while (changed_.wait(lock, stop, [&] { return !files_.empty(); }) && !stop.stop_requested()) {
    changed_.wait_for(lock, kBetweenLooks * (resident_bytes_ > 0 ? 1 : kSlowerWhenIdle));
    lock.unlock();
    DropSurplusPages();
    lock.lock();
  }
}

}  // namespace cotail::server
