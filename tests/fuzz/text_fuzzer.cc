// Delimited text, with its encodings, gzip, column lists and reshaping. The first byte picks the
// options.
#include <cstdint>

#include "tests/fuzz/drain.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  const std::string bytes(data + 1, data + size);
  cotail::table::ReadOptions options;
  const unsigned choice = data[0] % 20;
  if (choice == 1) options.decimal = cotail::table::DecimalMark::kComma;
  if (choice == 2) options.delimiter = ' ';
  if (choice >= 3 && choice <= 5) options.header_rows = static_cast<int>(choice) - 3;
  if (choice == 6) options.skip_lines = 2;
  if (choice == 7) options.pivot = {"1-3"};
  if (choice == 8) options.missing = {"-999,x"};
  if (choice == 9) options.label = {bytes.substr(0, 6)};
  if (choice == 10) options.columns = {bytes.substr(0, 6)};
  options.join = choice >= 11 && choice <= 13;
  options.transpose = choice == 13 || choice == 14;
  options.pad_rows = choice == 15;
  if (choice == 16) options.rules = {.version = 1};
  cotail::table::Drain(bytes, options, choice == 12 || choice == 17 ? 2 : 1);
  return 0;
}
