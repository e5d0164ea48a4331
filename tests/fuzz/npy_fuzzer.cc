// NumPy arrays: the input is what follows the format's signature.
#include <cstdint>

#include "tests/fuzz/drain.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  cotail::table::ReadOptions options;
  if (size % 4 == 0) options.label = {"1-2"};
  cotail::table::Drain("\x93NUMPY" + std::string(data, data + size), options);
  return 0;
}
