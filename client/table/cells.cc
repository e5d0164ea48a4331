#include "client/table/cells.h"

#include <algorithm>
#include <utility>

#include "client/table/failure.h"
#include "client/table/limits.h"
#include "client/table/table.h"
#include "client/table/text/dialect.h"

namespace cotail::table {
namespace {

Cells ReadAllCells(const std::string& path) {
  std::vector<Remark> remarks;
  std::uint64_t bytes = 0;
  Text text = OpenText(OpenFile(path, &bytes), {}, remarks);
  Chunks chunks(std::move(text.source));
  const Sample sample = TakeSample(chunks, text, remarks);
  Cells cells{.decimal = sample.style.decimal == ',' ? DecimalMark::kComma : DecimalMark::kPoint};
  std::int64_t line = sample.rows.empty() ? 1 : sample.rows[0].line;
  std::size_t held = 0;
  for (std::string chunk; !(chunk = chunks.Take(sample.delimiter, true)).empty();) {
    for (std::string_view rest = chunk; !rest.empty();) {
      Record record = SplitRecord(rest, sample.delimiter);
      if (!IsUtf8(rest.substr(0, record.bytes))) record.fault = "it is not valid UTF-8";
      held += record.bytes + sizeof(std::string) * record.cells.size();
      if (held > kMostHeldBytes) record.fault = "the file is above the limit of 2 GiB";
      if (!record.fault.empty()) Fail("line {}: {}", line, record.fault);
      record.cells.resize(record.comment ? 0 : record.filled());
      if (!record.cells.empty()) cells.rows.push_back({line, std::move(record.cells)});
      line += record.lines;
      rest.remove_prefix(record.bytes);
    }
  }
  if (cells.rows.empty()) Fail("the file is empty");
  const auto first =
      std::ranges::find_if(cells.rows, [](const CellRow& row) { return row.cells.size() > 1; });
  if (first != cells.rows.end()) cells.rows.erase(cells.rows.begin(), first);
  return cells;
}

}  // namespace

std::optional<double> Cells::Number(std::string_view cell) const {
  const Cell read = ReadCell(Trim(cell), {decimal == DecimalMark::kComma ? ',' : '.'});
  return read.kind == Cell::kNumber ? std::optional(read.value) : std::nullopt;
}

absl::StatusOr<Cells> ReadCells(const std::string& path) {
  auto cells = CatchFailure([&]() -> absl::StatusOr<Cells> { return ReadAllCells(path); });
  if (cells.ok()) return cells;
  return absl::Status(cells.status().code(), path + ": " + std::string(cells.status().message()));
}

}  // namespace cotail::table
