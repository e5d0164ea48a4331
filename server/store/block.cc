#include "server/store/block.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <utility>

namespace cotail::server {

static_assert(std::endian::native == std::endian::little, "stored numbers are little-endian");

namespace {

std::shared_ptr<const char> CopyBytes(std::string_view bytes, const BlockRoom& room) {
  char* const copy = static_cast<char*>(room->allocate(bytes.size()));
  std::ranges::copy(bytes, copy);
  return {copy, [room, size = bytes.size()](char* unused) { room->deallocate(unused, size); }};
}

}  // namespace

PackedStrings::PackedStrings(const std::vector<std::string_view>& strings) {
  if (strings.empty()) return;
  std::vector<std::uint32_t> numbers = {static_cast<std::uint32_t>(strings.size())};
  std::uint32_t end = 0;
  for (const std::string_view text : strings) numbers.push_back(end += text.size());
  const auto packed = std::make_shared<std::string>();
  packed->reserve(4 * numbers.size() + end);
  packed->assign(reinterpret_cast<const char*>(numbers.data()), 4 * numbers.size());
  for (const std::string_view text : strings) *packed += text;
  bytes_ = *packed;
  owner_ = packed;
}

std::optional<PackedStrings> PackedStrings::Parse(std::string_view bytes) {
  PackedStrings strings;
  if (bytes.empty()) return strings;
  const auto copy = std::make_shared<std::string>(bytes);
  strings.bytes_ = *copy;
  strings.owner_ = copy;
  if (bytes.size() < 4 || bytes.size() / 4 <= strings.size()) return std::nullopt;
  std::size_t end = 0;
  for (std::size_t place = 1; place <= strings.size(); ++place) {
    if (strings.Number(place) < end) return std::nullopt;
    end = strings.Number(place);
  }
  if (4 * (strings.size() + 1) + end != bytes.size()) return std::nullopt;
  return strings;
}

std::string_view PackedStrings::operator[](std::size_t i) const {
  const std::size_t begin = i == 0 ? 0 : Number(i);
  return bytes_.substr(4 * (size() + 1) + begin, Number(i + 1) - begin);
}

std::vector<std::string_view> PackedStrings::From(std::size_t first) const {
  std::vector<std::string_view> strings;
  for (std::size_t i = first; i < size(); ++i) strings.push_back((*this)[i]);
  return strings;
}

PackedStrings PackedStrings::CopyTo(const BlockRoom& room) const {
  PackedStrings strings;
  if (bytes_.empty()) return strings;
  const std::shared_ptr<const char> copy = CopyBytes(bytes_, room);
  strings.bytes_ = {copy.get(), bytes_.size()};
  strings.owner_ = copy;
  return strings;
}

std::size_t PackedStrings::Number(std::size_t place) const {
  std::uint32_t number = 0;
  std::memcpy(&number, &bytes_[4 * place], 4);
  return number;
}

Block Block::Copy(std::size_t columns, std::string_view cells, PackedStrings labels) {
  const std::size_t count = cells.size() / sizeof(double);
  const std::shared_ptr<double[]> values = std::make_unique_for_overwrite<double[]>(count);
  if (count > 0) std::memcpy(values.get(), cells.data(), count * sizeof(double));
  return {columns, {values.get(), count}, values, std::move(labels)};
}

Block Block::Rows(std::size_t begin, std::size_t end) const {
  std::vector<std::size_t> chosen(end - begin);
  std::iota(chosen.begin(), chosen.end(), begin);
  return Rows(chosen);
}

Block Block::Rows(const std::vector<std::size_t>& chosen) const {
  const auto copy = std::make_shared<std::vector<double>>();
  copy->reserve(chosen.size() * columns);
  std::vector<std::string_view> names;
  for (const std::size_t i : chosen) {
    copy->insert(copy->end(), row(i).begin(), row(i).end());
    if (labels.size() > 0) names.push_back(labels[i]);
  }
  return {columns, *copy, copy, PackedStrings(names)};
}

Block Block::Columns(std::span<const std::size_t> positions) const {
  const auto copy = std::make_shared<std::vector<double>>();
  copy->reserve(rows() * positions.size());
  for (std::size_t first = 0; first < values.size(); first += columns) {
    for (const std::size_t j : positions) copy->push_back(j < columns ? values[first + j] : NAN);
  }
  return {positions.size(), *copy, copy, labels};
}

Block Block::CopyTo(const BlockRoom& room) const {
  const std::shared_ptr<const char> copy = CopyBytes(cells(), room);
  const std::span copied(reinterpret_cast<const double*>(copy.get()), values.size());
  return {columns, copied, copy, labels.CopyTo(room), true, absent_rows};
}

BlockDraft::BlockDraft(const Block& block, std::size_t columns)
    : columns_(columns), values_(block.rows() * columns, NAN) {
  for (std::size_t i = 0; i < block.rows(); ++i) Set(i, block.row(i), block.label(i));
}

void BlockDraft::Set(std::size_t i, std::span<const double> cells, std::string_view label) {
  std::ranges::copy(cells, &values_[i * columns_]);
  if (!label.empty()) labels_.resize(values_.size() / columns_);
  if (!labels_.empty()) labels_[i] = label;
}

Block BlockDraft::Finish() {
  const auto values = std::make_shared<std::vector<double>>(std::move(values_));
  return {columns_, *values, values, PackedStrings::Of(labels_)};
}

}  // namespace cotail::server
