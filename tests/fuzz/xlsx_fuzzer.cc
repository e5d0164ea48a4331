// Workbooks. The input is their XML parts.
#include <cstdint>

#include "tests/fuzz/drain.h"
#include "tests/fuzz/zipped.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  cotail::table::Drain(cotail::table::Zipped({reinterpret_cast<const char*>(data), size},
                                             {"xl/workbook.xml", "xl/_rels/workbook.xml.rels",
                                              "xl/strings.xml", "xl/styles.xml", "xl/sheet.xml"}),
                       {});
  return 0;
}
