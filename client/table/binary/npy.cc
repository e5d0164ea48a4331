#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <map>
#include <ranges>
#include <span>
#include <utility>

#include "client/table/failure.h"
#include "client/table/limits.h"
#include "client/table/table.h"

namespace cotail::table {
namespace {

using Loader = double (*)(const char* bytes, bool swap);

template <typename T>
double LoadAs(const char* bytes, bool swap) {
  std::array<char, sizeof(T)> raw{};
  std::memcpy(raw.data(), bytes, sizeof(T));
  if (swap) std::ranges::reverse(raw);
  return static_cast<double>(std::bit_cast<T>(raw));
}

// The header's text after `'key':`, without spaces, and with one kind of quote.
std::string AfterKey(std::string header, std::string_view key) {
  std::erase(header, ' ');
  std::ranges::replace(header, '"', '\'');
  const std::size_t at = header.find(fmt::format("'{}':", key));
  if (at == std::string::npos) Fail("its .npy header is damaged");
  return header.substr(at + key.size() + 3);
}

std::vector<std::size_t> ReadShape(const std::string& text) {
  std::vector<std::size_t> shape;
  const char* end = text.data() + text.size();
  for (const char* at = text.data(); *at == '(' || *at == ',';) {
    std::size_t length = 0;
    const auto parsed = std::from_chars(at + 1, end, length);
    if (parsed.ec != std::errc()) break;
    shape.push_back(length);
    at = parsed.ptr + (*parsed.ptr == 'L' ? 1 : 0);
  }
  return shape;
}

class NpyTable final : public Table {
 public:
  NpyTable(SourcePointer source, const Rules& rules) : source_(std::move(source)) {
    const std::string header = ReadHeader();
    static const std::map<std::string, Loader, std::less<>> kLoaders = {
        {"f8'", LoadAs<double>},        {"f4'", LoadAs<float>},
        {"i8'", LoadAs<std::int64_t>},  {"i4'", LoadAs<std::int32_t>},
        {"i2'", LoadAs<std::int16_t>},  {"i1'", LoadAs<std::int8_t>},
        {"u8'", LoadAs<std::uint64_t>}, {"u4'", LoadAs<std::uint32_t>},
        {"u2'", LoadAs<std::uint16_t>}, {"u1'", LoadAs<std::uint8_t>}};
    const std::string type = AfterKey(header, "descr");
    const auto loader =
        type.size() > 4 && type[0] == '\'' ? kLoaders.find(type.substr(2, 3)) : kLoaders.end();
    if (loader == kLoaders.end())
      Fail("it is not an array of 32- or 64-bit floats or of integers; save array.astype(float)");
    load_ = loader->second;
    swap_ = type[1] == '>';
    item_bytes_ = type[3] - '0';

    const std::vector<std::size_t> shape = ReadShape(AfterKey(header, "shape"));
    if (shape.size() != 2) Fail("it is an array of {} dimensions, and a table has 2", shape.size());
    rows_ = shape[0];
    if (shape[1] == 0 || shape[1] > kMostColumns)
      Fail("it has {} columns; the limit is 1 to 100,000", shape[1]);
    for (std::size_t j = 1; j <= shape[1]; ++j)
      heading_.columns.push_back({fmt::format("column_{}", j)});
    heading_.format = "a NumPy array";
    by_column_ = AfterKey(header, "fortran_order").starts_with("True");
    if (!by_column_) return;
    source_->ReadAll(bytes_);
    if (bytes_.size() / (shape[1] * item_bytes_) < rows_) Fail("it is cut short");
    if (bytes_.size() > rows_ * shape[1] * item_bytes_ && rules.single_array)
      Fail("it holds more than one array");
  }

  const Heading& heading() const override { return heading_; }
  const char* unit() const override { return "row"; }

  std::optional<Rows> Next(const Selection& selection) override {
    const std::size_t width = heading_.columns.size();
    const std::size_t count =
        std::min(rows_ - next_, std::size_t{1} + (std::size_t{1} << 17U) / width);
    if (!by_column_) {
      bytes_.clear();
      bytes_.reserve(count * width * item_bytes_);
      // One byte more is asked for at the end, to notice a second array.
      const bool whole =
          source_->ReadUpTo(bytes_, std::max<std::size_t>(count * width * item_bytes_, 1));
      if (whole == (count == 0))
        Fail("it {}", whole ? "holds more than one array" : "is cut short");
    }
    if (count == 0) return std::nullopt;
    const auto cell = [&](std::size_t i, std::size_t j) {
      return load_(&bytes_[item_bytes_ * (by_column_ ? j * rows_ + next_ + i : i * width + j)],
                   swap_);
    };

    const bool is_as_wanted = IsAsWanted(selection);
    Rows rows{{count}};
    if (!is_as_wanted) rows.values.resize(count * selection.variables.size() * sizeof(double));
    char* to = rows.values.data();
    for (std::size_t i = 0; i < count; ++i) {
      rows.lines.push_back(static_cast<std::int64_t>(next_ + i + 1));
      if (is_as_wanted) continue;
      for (const std::size_t j : selection.variables) {
        const double value = cell(i, j);
        if (std::isinf(value))
          Fail("row {}, column {}: the value is infinite", rows.lines.back(), j + 1);
        std::memcpy(std::exchange(to, to + sizeof(value)), &value, sizeof(value));
      }
      for (std::size_t n = 0; n < selection.labels.size(); ++n) {
        (n == 0 ? rows.labels.emplace_back() : rows.labels.back() += selection.separators[n - 1]) +=
            fmt::format("{}", cell(i, selection.labels[n]));
      }
    }
    if (is_as_wanted) rows.values = std::move(bytes_);
    next_ += count;
    return rows;
  }

 private:
  // Whether the bytes at hand can stand for the values, so that no cell need be converted.
  bool IsAsWanted(const Selection& selection) const {
    const auto all = std::views::iota(std::size_t{0}, heading_.columns.size());
    const std::span cells(reinterpret_cast<const double*>(bytes_.data()), bytes_.size() / 8);
    return load_ == LoadAs<double> && !swap_ && !by_column_ && selection.labels.empty() &&
           std::ranges::equal(selection.variables, all) &&
           std::ranges::none_of(cells, [](double value) { return std::isinf(value); });
  }

  std::string ReadHeader() {
    std::string start;
    const bool whole = source_->ReadUpTo(start, 10) && start.starts_with("\x93NUMPY") &&
                       (start[6] == 1 || source_->ReadUpTo(start, 12));
    if (!whole || start[6] < 1 || start[6] > 3)
      Fail("its .npy header is damaged, or of a later version than 3");
    std::uint32_t size = 0;
    std::memcpy(&size, &start[8], start.size() - 8);
    std::string header;
    if (size > kMostCellBytes || !source_->ReadUpTo(header, size))
      Fail("its .npy header is damaged");
    return header;
  }

  SourcePointer source_;
  Heading heading_;
  Loader load_ = nullptr;
  bool swap_ = false;
  bool by_column_ = false;
  std::size_t item_bytes_ = 0;
  std::size_t rows_ = 0;
  std::size_t next_ = 0;
  std::string bytes_;
};

}  // namespace

std::unique_ptr<Table> OpenNpy(SourcePointer source, const ReadOptions& options) {
  return std::make_unique<NpyTable>(std::move(source), options.rules);
}

}  // namespace cotail::table
