// The bytes of a fit that stands alone. docs/server.md gives the format.
#pragma once

#include <absl/status/statusor.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "cotail/core/fit.h"
#include "cotail/v1/fit.pb.h"
#include "server/limits.h"

namespace cotail::server {

// Well within what either database takes as one value.
inline constexpr std::size_t kMostFitFileBytes = std::size_t{512} << 20U;
// With a name and a time, a description still fits a reply.
inline constexpr std::size_t kMostDescriptionBytes = kMostReplyBytes - 2 * kMostNameBytes;

// Where a fit's bytes come from, for errors.
struct FitSource {
  // Names a stored fit. Empty for a caller's file.
  std::string stored;

  absl::Status Damaged(std::string_view why) const;
  absl::Status TooNew(std::uint32_t version) const;
};

// What follows from a fit's description. The rows of `centroids` come one after another.
absl::StatusOr<core::PrepareOptions> PreparationOf(const v1::Fit& fit);
absl::StatusOr<core::Findings> ReadFindings(
    const v1::Fit& fit, const google::protobuf::RepeatedField<double>& centroids,
    const FitSource& source);
void SetRarestProbability(v1::Fit& fit);

// The file leaves out the name and the time, so that a fit has the same bytes anywhere.
std::string WriteFitFile(v1::Fit description, core::PortableFit fit);

// By the first bytes alone.
bool IsFitFile(std::string_view bytes);

// A view of a file's bytes, whose checksum is right. Nothing else in them is trusted.
class FitFile {
 public:
  static absl::StatusOr<FitFile> Open(std::string_view bytes, FitSource source);

  // About the most memory that the two functions below take.
  std::size_t BytesToRead() const;
  absl::StatusOr<v1::Fit> Describe() const;
  // `description` is what Describe returned.
  absl::StatusOr<core::FitScorer> Read(const v1::Fit& description) const;

 private:
  FitSource source_;
  std::size_t size_ = 0;
  std::string_view description_;
  std::string_view tables_;
};

}  // namespace cotail::server
