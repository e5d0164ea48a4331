#include "client/table/table.h"

#include <utility>

#include "client/table/failure.h"

namespace cotail::table {
namespace {

std::string PeekAt(SourcePointer& source) {
  std::string start;
  source->ReadUpTo(start, 4);
  source = Prepend(start, std::move(source));
  return start;
}

SourcePointer Unpacked(SourcePointer source) {
  return PeekAt(source).starts_with("\x1F\x8B") ? Gunzip(std::move(source)) : std::move(source);
}

}  // namespace

Text OpenText(SourcePointer source, const ReadOptions& options, std::vector<Remark>& remarks) {
  source = Unpacked(std::move(source));
  const std::string start = PeekAt(source);
  if (start == "PK\x03\x04") {
    Text text{OpenSheet(std::move(source), options, remarks), options, true};
    text.options.delimiter = '\t';
    return text;
  }
  if (start == "\xD0\xCF\x11\xE0")
    Fail("it is an old .xls or a protected workbook; save it as .xlsx or CSV");
  if (start == "PAR1")
    Fail("it is Parquet, which the Python client reads; the command line does not");
  if (!options.sheet.empty()) Fail("--sheet is given, but it is not an .xlsx workbook");
  return {AsUtf8(std::move(source), options.encoding, remarks), options};
}

std::unique_ptr<Table> OpenTable(SourcePointer source, const ReadOptions& options,
                                 std::vector<Remark>& remarks) {
  source = Unpacked(std::move(source));
  if (PeekAt(source) == "\x93NUM") return OpenNpy(std::move(source));
  Text text = OpenText(std::move(source), options, remarks);
  // A workbook's first sheet is often not the one meant.
  const std::string choice = text.sheet && !remarks.empty() ? ". " + remarks.back().text : "";
  try {
    return OpenTextTable(std::move(text), remarks);
  } catch (const Failure& failure) {
    Fail("{}{}", std::string(failure.status.message()), choice);
  }
}

}  // namespace cotail::table
