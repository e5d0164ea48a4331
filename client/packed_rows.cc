#include "client/packed_rows.h"

#include <google/protobuf/io/coded_stream.h>

#include <array>
#include <bit>
#include <cstdint>
#include <utility>

#include "absl/strings/str_cat.h"

namespace cotail::client {
namespace {

static_assert(std::endian::native == std::endian::little, "packed_values are little-endian");

constexpr std::size_t kMessageBytes = std::size_t{2} << 20;
constexpr std::size_t kLabelOverhead = 3;

// What precedes `length` bytes of a field in Protocol Buffers' encoding.
std::string FieldHead(int field, std::size_t length) {
  using google::protobuf::io::CodedOutputStream;
  constexpr std::uint32_t kLengthDelimited = 2;
  std::array<std::uint8_t, 16> bytes{};
  std::uint8_t* end =
      CodedOutputStream::WriteTagToArray(field << 3 | kLengthDelimited, bytes.data());
  end = CodedOutputStream::WriteVarint64ToArray(length, end);
  return {bytes.data(), end};
}

// A slice of the batch's cells that owns the batch.
grpc::Slice AdoptCells(v1::Batch batch) {
  auto* owner = new v1::Batch(std::move(batch));
  const auto release = [](void* owned) { delete static_cast<v1::Batch*>(owned); };
  if (owner->values().empty()) {
    return {owner->mutable_packed_values()->data(), owner->packed_values().size(), release, owner};
  }
  return {owner->mutable_values()->mutable_data(), owner->values().size() * sizeof(double), release,
          owner};
}

}  // namespace

absl::StatusOr<PackedRows> PackedRows::From(v1::Batch batch, std::size_t columns) {
  if (!batch.values().empty() && !batch.packed_values().empty()) {
    return absl::InvalidArgumentError("a batch sets values or packed_values, not both");
  }
  PackedRows rows;
  rows.row_bytes_ = columns * sizeof(double);
  rows.labels_.Swap(batch.mutable_labels());
  rows.cells_ = AdoptCells(std::move(batch));
  if (columns == 0 || rows.cells_.size() % rows.row_bytes_ != 0) {
    return absl::InvalidArgumentError(absl::StrCat(
        "a batch of ", rows.cells_.size(), " bytes is not whole rows of ", columns, " columns"));
  }
  if (!rows.labels_.empty() && std::cmp_not_equal(rows.labels_.size(), rows.size())) {
    return absl::InvalidArgumentError(
        absl::StrCat("a batch of ", rows.size(), " rows has ", rows.labels_.size(), " labels"));
  }
  return rows;
}

std::string_view PackedRows::Cells(std::size_t begin, std::size_t end) const {
  return {reinterpret_cast<const char*>(cells_.begin()) + begin * row_bytes_,
          (end - begin) * row_bytes_};
}

std::string_view PackedRows::Label(std::size_t row) const {
  return labels_.empty() ? std::string_view() : labels_[static_cast<int>(row)];
}

std::size_t PackedRows::MessageEnd(std::size_t begin) const {
  const std::size_t rows = size();
  std::size_t end = begin;
  for (std::size_t bytes = 0; end < rows && bytes < kMessageBytes; ++end) {
    bytes += row_bytes_ + Label(end).size() + kLabelOverhead;
  }
  return end;
}

grpc::ByteBuffer PackedRows::Attach(std::string head, int field, std::size_t begin,
                                    std::size_t end) const {
  const std::size_t cell_bytes = (end - begin) * row_bytes_;
  std::string batch;
  for (std::size_t row = begin; row < end && !labels_.empty(); ++row) {
    batch += FieldHead(v1::Batch::kLabelsFieldNumber, Label(row).size());
    batch += Label(row);
  }
  batch += FieldHead(v1::Batch::kPackedValuesFieldNumber, cell_bytes);
  absl::StrAppend(&head, FieldHead(field, batch.size() + cell_bytes), batch);
  const std::array slices{grpc::Slice(head), cells_.sub(begin * row_bytes_, end * row_bytes_)};
  return {slices.data(), slices.size()};
}

}  // namespace cotail::client
