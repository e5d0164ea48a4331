// Delimited text, with its encodings, gzip, column lists and reshaping. The first byte picks the
// options, and the second the periods, the conditions and whether it comes through a pipe.
#include <array>
#include <cstdint>

#include "tests/fuzz/drain.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size < 2) return 0;
  const std::string bytes(data + 2, data + size);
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
  if (choice == 12) options.exclude = {bytes.substr(0, 6)};
  options.join = choice >= 11 && choice <= 13;
  options.transpose = choice == 13 || choice == 14;
  options.pad_rows = choice == 15;
  if (choice == 16) options.rules = {.version = 1};
  if (choice == 18) options.rules = {.version = 2};
  if (choice == 11 || choice == 19) options.missing = {"2=99", bytes.substr(0, 6)};

  constexpr std::array kPeriods = {"1d", "1h:sum", "1w:mean", "1mo", "1y", "5m:local"};
  const unsigned more = data[1] % 16;
  if (more >= 1 && more <= kPeriods.size()) options.every = kPeriods[more - 1];
  options.may_grow = more == 4;
  if (more == 5) options.extreme = cotail::table::Summary::kOutermost;
  if (more == 7 || more == 8) options.where = {more == 7 ? "2=1" : bytes.substr(0, 6)};
  if (data[1] / 16 == 4) {
    options.live = more == 1;
    cotail::table::DrainPipe(bytes, options);
  } else {
    cotail::table::Drain(bytes, options, choice == 12 || choice == 17 ? 2 : 1);
  }
  return 0;
}
