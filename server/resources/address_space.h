// Working within `ulimit -v` and `ulimit -d`, which count what is set aside as well as what is
// used.
#pragma once

#include <cstddef>
#include <string>

namespace cotail::server {

// What data may still take within both limits, beside all that is mapped already and a reserve for
// threads and libraries. SIZE_MAX without a limit.
std::size_t AddressSpaceLeft();
// The same for mapped files, which `ulimit -d` does not count.
std::size_t AddressSpaceForFiles();
// The pages of mapped files that the process has in memory.
std::size_t ResidentFileBytes();

// For the end of a message on memory: names the tighter limit. Empty without one.
std::string NoteOnAddressSpace();

// Call first, before any thread starts. Under a limit, it suits the allocator, the number of
// threads and their stacks to it. If a library later gives up for want of memory, the process says
// so and exits with 1. So it does as it is loaded, if the limit leaves too little to start.
void FitProcessToAddressSpace();

}  // namespace cotail::server
