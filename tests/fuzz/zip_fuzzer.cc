// Zip archives of tables. The input is their files, and its size picks the options.
#include <cstdint>

#include "tests/fuzz/drain.h"
#include "tests/fuzz/zipped.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::string archive =
      cotail::table::Zipped({reinterpret_cast<const char*>(data), size},
                            {"a.csv", size % 2 == 0 ? "more/a.csv" : "more\\a.csv", "README"});
  // Some are damaged, at a place that the input chooses.
  if (size % 5 == 4)
    archive[(256 * data[0] + data[1]) % archive.size()] = static_cast<char>(data[2]);
  cotail::table::Drain(archive, {.join = size % 3 > 0, .member = size % 3 > 0 ? "" : "more/*"});
  return 0;
}
