// Digests and briefs as they travel between servers.
#pragma once

#include <absl/status/statusor.h>

#include <string>
#include <string_view>

#include "core/digest/digest.h"

namespace cotail::server {

struct NamedDigest {
  std::string name;
  // MarkOfRows, for its tile.
  std::string of_rows;
  core::ColumnDigest digest;
};

// Tiles of one table have the same.
std::string MarkOfRows(const core::TableView& table);

// What is decoded with another `subject`, or was damaged, is refused.
std::string EncodeDigest(std::string_view subject, const NamedDigest& column);
absl::StatusOr<NamedDigest> DecodeDigest(std::string_view subject, std::string_view sealed,
                                         core::Scratch* scratch);
std::string EncodeBrief(std::string_view subject, const core::DigestBrief& brief);
absl::StatusOr<core::DigestBrief> DecodeBrief(std::string_view subject, std::string_view sealed);

}  // namespace cotail::server
