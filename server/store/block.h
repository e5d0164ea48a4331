#pragma once

#include <cstddef>
#include <memory>
#include <memory_resource>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cotail::server {

// Somewhere other than the heap. What lies there keeps it alive.
using BlockRoom = std::shared_ptr<std::pmr::memory_resource>;

// A list of strings in one buffer, as it is stored: a 32-bit little-endian count,
// the 32-bit end of each string, then their bytes. An empty list is no bytes.
class PackedStrings {
 public:
  PackedStrings() = default;
  explicit PackedStrings(const std::vector<std::string_view>& strings);
  template <typename Strings>
  static PackedStrings Of(const Strings& strings) {
    return PackedStrings(std::vector<std::string_view>(strings.begin(), strings.end()));
  }
  // Unset if `bytes` is not in that form.
  static std::optional<PackedStrings> Parse(std::string_view bytes);

  std::size_t size() const { return bytes_.empty() ? 0 : Number(0); }
  std::string_view operator[](std::size_t i) const;
  std::vector<std::string_view> From(std::size_t first) const;
  std::string_view bytes() const { return bytes_; }
  PackedStrings CopyTo(const BlockRoom& room) const;

 private:
  std::size_t Number(std::size_t place) const;

  // A database would take a null pointer for NULL.
  std::string_view bytes_{"", 0};  // NOLINT(bugprone-string-constructor)
  std::shared_ptr<const void> owner_;
};

// Whole rows, with a label for each or for none. Shared, and never changed.
struct Block {
  std::size_t columns = 0;
  std::span<const double> values;
  // Keeps `values` alive: typically the request's own buffer.
  std::shared_ptr<const void> owner;
  PackedStrings labels;
  // Whether CopyTo made it.
  bool is_off_heap = false;
  // In place of `values`, the number of rows whose cells an OwnTable has.
  std::size_t absent_rows = 0;

  // With a copy of `cells`, which are packed doubles.
  static Block Copy(std::size_t columns, std::string_view cells, PackedStrings labels);

  std::size_t rows() const { return absent_rows + values.size() / columns; }
  std::string_view cells() const {
    return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
  }
  std::string_view label(std::size_t row) const { return labels.size() == 0 ? "" : labels[row]; }
  // What it adds to a session's size.
  std::size_t bytes() const { return values.size_bytes() + labels.bytes().size(); }
  std::span<const double> row(std::size_t i) const { return values.subspan(i * columns, columns); }

  // Copies of some rows.
  Block Rows(std::size_t begin, std::size_t end) const;
  Block Rows(const std::vector<std::size_t>& chosen) const;
  // A copy of the columns at those positions. One that it lacks is missing.
  Block Columns(std::span<const std::size_t> positions) const;
  Block CopyTo(const BlockRoom& room) const;
};

// A copy of a block that can be changed.
class BlockDraft {
 public:
  // With `columns` columns, of which those that `block` lacks are missing.
  BlockDraft(const Block& block, std::size_t columns);

  std::span<const double> row(std::size_t i) const { return {&values_[i * columns_], columns_}; }
  std::string_view label(std::size_t i) const {
    return labels_.empty() ? std::string_view() : labels_[i];
  }
  // Sets the row's first cells, and its label.
  void Set(std::size_t i, std::span<const double> cells, std::string_view label);
  Block Finish();

 private:
  std::size_t columns_;
  std::vector<double> values_;
  std::vector<std::string> labels_;
};

using SharedBlock = std::shared_ptr<const Block>;

}  // namespace cotail::server
