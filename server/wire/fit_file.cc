#include "server/wire/fit_file.h"

#include <fmt/core.h>
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <utility>
#include <vector>

#include "cotail/core/error.h"
#include "proto/api/status_macros.h"
#include "server/digest.h"
#include "server/status/errors.h"
#include "server/wire/options.h"
#include "server/wire/parsed_size.h"
#include "server/wire/private.pb.h"

namespace cotail::server {
namespace {

using encoding::FitTables;

// A transfer that clears the eighth bit or changes line ends spoils it.
constexpr std::string_view kFitMagic =
    "\x89"
    "COTAIL FIT\n";
// Versions 1 to 3 are an encoding::FitModel's.
constexpr std::uint32_t kFitFileVersion = 4;

// Follows the magic.
struct FitHeader {
  std::uint32_t version = kFitFileVersion;
  std::uint32_t description_bytes = 0;
  std::uint32_t tables_bytes = 0;
};
static_assert(std::endian::native == std::endian::little);
constexpr std::size_t kFrameBytes = kFitMagic.size() + sizeof(FitHeader) + kDigestBytes;

std::string PackSteps(const std::vector<std::uint32_t>& numbers) {
  std::string bytes;
  std::uint32_t before = 0;
  for (const std::uint32_t number : numbers) {
    const std::uint32_t step = number - std::exchange(before, number);
    std::array<std::uint8_t, 5> varint{};
    bytes.append(varint.data(), google::protobuf::io::CodedOutputStream::WriteVarint32ToArray(
                                    step << 1U ^ -(step >> 31U), varint.data()));
  }
  return bytes;
}

// Stops at one number more than `wanted`, which core then refuses.
std::vector<std::uint32_t> UnpackSteps(const std::string& bytes, std::size_t wanted) {
  google::protobuf::io::CodedInputStream input(reinterpret_cast<const std::uint8_t*>(bytes.data()),
                                               bytes.size());
  std::vector<std::uint32_t> numbers;
  numbers.reserve(std::min(wanted, bytes.size()));
  for (std::uint32_t number = 0, code = 0; numbers.size() <= wanted && input.ReadVarint32(&code);) {
    numbers.push_back(number += code >> 1U ^ -(code & 1U));
  }
  return numbers;
}

void WriteLadder(const core::Ladder& ladder, FitTables::Ladder& written) {
  written.mutable_values()->Assign(ladder.values.begin(), ladder.values.end());
  written.set_bounds(PackSteps(ladder.bounds));
  written.set_ranks(PackSteps(ladder.ranks));
}

core::Ladder ReadLadder(const FitTables::Ladder& ladder) {
  const std::size_t size = ladder.values_size();
  return {{ladder.values().begin(), ladder.values().end()},
          UnpackSteps(ladder.bounds(), 2 * size),
          UnpackSteps(ladder.ranks(), size)};
}

// Frees each column of `fit` once it is written.
FitTables TablesOf(core::PortableFit fit) {
  FitTables tables;
  const std::span<const double> centroids = fit.findings.centroids.values();
  tables.mutable_centroids()->Assign(centroids.begin(), centroids.end());
  for (core::ColumnScale& column : fit.columns) {
    FitTables::Column& written = *tables.add_columns();
    for (const core::Ladder& part : std::exchange(column.parts, {})) {
      WriteLadder(part, *written.add_parts());
    }
    written.set_present(column.present);
    written.set_lowest(column.lowest);
    written.set_episode_threshold(column.episode_threshold);
    written.set_half_unit(column.half_unit);
    written.set_low_half_unit(column.low_half_unit);
  }
  WriteLadder(fit.magnitudes, *tables.mutable_magnitudes());
  FitTables::End& end = *tables.mutable_end();
  end.set_next_place(fit.end.next_place);
  end.mutable_last_rows()->Assign(fit.end.last_rows.begin(), fit.end.last_rows.end());
  end.set_last_time(fit.end.last_time);
  end.set_longest_step(fit.end.longest_step);
  end.set_even_step(fit.end.even_step);
  end.set_hole_step(fit.end.hole_step);
  end.set_calendar(static_cast<std::uint32_t>(fit.end.calendar));
  end.mutable_earlier_times()->Assign(fit.end.earlier_times.begin(), fit.end.earlier_times.end());
  end.set_has_times(fit.end.has_times);
  for (const core::Drift& drift : fit.drifts) {
    FitTables::Drift& written = *tables.add_drifts();
    written.mutable_knots()->Assign(drift.knots.begin(), drift.knots.end());
    written.mutable_levels()->Assign(drift.levels.begin(), drift.levels.end());
  }
  return tables;
}

// Frees each column of `tables` once it is read.
void ReadTables(FitTables& tables, core::PortableFit& fit) {
  for (FitTables::Column& written : *tables.mutable_columns()) {
    const FitTables::Column column = std::move(written);
    std::vector<core::Ladder> parts;
    parts.reserve(column.parts_size());
    for (const FitTables::Ladder& part : column.parts()) parts.push_back(ReadLadder(part));
    fit.columns.push_back({std::move(parts), column.present(), column.lowest(),
                           column.episode_threshold(), column.half_unit(), column.low_half_unit()});
  }
  fit.magnitudes = ReadLadder(tables.magnitudes());
  const FitTables::End& end = tables.end();
  fit.end = {end.next_place(),
             {end.last_rows().begin(), end.last_rows().end()},
             end.last_time(),
             end.longest_step(),
             end.even_step(),
             end.hole_step(),
             static_cast<core::Calendar>(end.calendar()),
             {end.earlier_times().begin(), end.earlier_times().end()}};
  fit.end.has_times = end.has_times();
  for (const FitTables::Drift& drift : tables.drifts()) {
    fit.drifts.push_back({{drift.knots().begin(), drift.knots().end()},
                          {drift.levels().begin(), drift.levels().end()}});
  }
}

// What a client would stumble over, and core does not see. Empty if there is nothing.
std::string FaultOf(const v1::Fit& fit) {
  const int columns = fit.sample().columns_size();
  if (fit.sample().observations() < 1 || columns < 2) return "it has no rows or no columns";
  if (fit.window_rows() < 0) return "its window is negative";
  if (!std::isfinite(fit.cost()) || !std::isfinite(fit.mean_cosine()))
    return "its cost is no number";
  for (const v1::FitCluster& cluster : fit.clusters()) {
    for (const int j : cluster.face_positions()) {
      if (j < 0 || j >= columns) return "a face has a column that the fit lacks";
    }
  }
  const v1::FitGrouping& grouping = fit.grouping();
  if (grouping.group_count() != grouping.groups_size()) return "its groups are miscounted";
  for (int g = 0; g < grouping.groups_size(); ++g) {
    const v1::FitGroup& group = grouping.groups(g);
    if (group.has_parent() && (group.parent() < 0 || group.parent() >= g)) {
      return "a group comes before its parent";
    }
  }
  Limits any;
  any.k = any.restarts = any.replicates = SIZE_MAX;
  return MessageOf(fit.has_grouping() ? CheckOptions(grouping.options(), any)
                                      : CheckOptions(fit.options(), any));
}

template <typename Message>
std::size_t ParsedSizeOf(std::string_view bytes) {
  google::protobuf::io::ArrayInputStream stream(bytes.data(), bytes.size());
  return ParsedSize(stream, *Message::descriptor());
}

}  // namespace

absl::Status FitSource::Damaged(std::string_view why) const {
  if (stored.empty()) {
    return api::WithDetails(
        absl::InvalidArgumentError(fmt::format("the fit file is damaged: {}", why)),
        {.field = "fit_file"});
  }
  return absl::DataLossError(
      fmt::format("{} is damaged: {}; delete it and save it again", stored, why));
}

absl::Status FitSource::TooNew(std::uint32_t version) const {
  return absl::FailedPreconditionError(
      fmt::format("{} has format version {}, and this Cotail reads up to {}; upgrade it",
                  stored.empty() ? "the fit file" : stored, version, kFitFileVersion));
}

absl::StatusOr<core::PrepareOptions> PreparationOf(const v1::Fit& fit) {
  const v1::MarginOptions& margin =
      fit.has_grouping() ? fit.grouping().options().margin() : fit.options().margin();
  core::PrepareOptions options;
  // Each pair of columns uses the rows that it has.
  if (fit.has_grouping()) options.margin.missing = core::Missing::kNotExtreme;
  COTAIL_RETURN_IF_ERROR(CheckOptions(margin, Limits()));
  Fields(Binder(margin), options);
  // The sample has only the columns that the fit kept.
  std::erase_if(options.column_tails, [&](const core::ColumnTail& each) {
    return std::ranges::count(fit.sample().columns(), each.column) == 0;
  });
  return options;
}

absl::StatusOr<core::Findings> ReadFindings(
    const v1::Fit& fit, const google::protobuf::RepeatedField<double>& centroids,
    const FitSource& source) {
  const std::size_t k = fit.clusters_size();
  const std::size_t columns = fit.sample().columns_size();
  if (centroids.empty() != fit.has_grouping() || k * columns != 1U * centroids.size()) {
    return source.Damaged("its centroids are not those of its clusters");
  }
  core::Findings findings{core::Matrix(k, columns), fit.threshold()};
  std::ranges::copy(centroids, findings.centroids.values().begin());
  const auto add = [&](const v1::FitGroup& group) {
    findings.groups.push_back({{group.column_positions().begin(), group.column_positions().end()},
                               {group.strengths().begin(), group.strengths().end()}});
  };
  std::ranges::for_each(fit.grouping().groups(), add);
  if (fit.grouping().has_common_factor()) add(fit.grouping().common_factor());
  return findings;
}

void SetRarestProbability(v1::Fit& fit) {
  const std::int64_t rows = fit.sample().observations();
  if (rows > 0) fit.set_rarest_probability(core::RarestProbability(rows, fit.window_rows()));
}

std::string WriteFitFile(v1::Fit description, core::PortableFit fit) {
  description.clear_name();
  description.clear_create_time();
  description.clear_rarest_probability();
  description.mutable_sample()->clear_session();
  description.mutable_sample()->clear_session_uid();
  const FitTables tables = TablesOf(std::move(fit));
  const FitHeader header{
      .description_bytes = static_cast<std::uint32_t>(description.ByteSizeLong()),
      .tables_bytes = static_cast<std::uint32_t>(tables.ByteSizeLong())};
  std::string file(kFitMagic);
  file.reserve(kFrameBytes + header.description_bytes + header.tables_bytes);
  file.append(reinterpret_cast<const char*>(&header), sizeof(header));
  description.AppendToString(&file);
  tables.AppendToString(&file);
  file += Digest(file);
  return file;
}

bool IsFitFile(std::string_view bytes) { return bytes.starts_with(kFitMagic); }

absl::StatusOr<FitFile> FitFile::Open(std::string_view bytes, FitSource source) {
  if (!IsFitFile(bytes) && !kFitMagic.starts_with(bytes)) {
    return api::WithDetails(
        absl::InvalidArgumentError("this is no fit file of Cotail's, or its start is damaged"),
        {.field = "fit_file"});
  }
  if (bytes.size() < kFrameBytes) return source.Damaged("it is cut short");
  FitHeader header;
  std::memcpy(&header, &bytes[kFitMagic.size()], sizeof(header));
  const std::size_t whole = kFrameBytes + header.description_bytes + header.tables_bytes;
  // A store has checked what it holds.
  if (source.stored.empty() &&
      !bytes.ends_with(Digest(bytes.substr(0, bytes.size() - kDigestBytes)))) {
    return source.Damaged(whole > bytes.size() ? fmt::format("it is cut short, at {} bytes of {}",
                                                             bytes.size(), whole)
                                               : "its checksum is wrong");
  }
  if (header.version > kFitFileVersion) return source.TooNew(header.version);
  if (header.version < kFitFileVersion || whole != bytes.size() ||
      header.description_bytes > kMostDescriptionBytes) {
    return source.Damaged("its header is wrong");
  }
  FitFile file;
  file.source_ = std::move(source);
  file.size_ = whole;
  bytes.remove_prefix(kFitMagic.size() + sizeof(header));
  file.description_ = bytes.substr(0, header.description_bytes);
  file.tables_ = bytes.substr(header.description_bytes, header.tables_bytes);
  return file;
}

std::size_t FitFile::BytesToRead() const {
  return 3 * ParsedSizeOf<v1::Fit>(description_) + ParsedSizeOf<FitTables>(tables_) * 3 / 2;
}

absl::StatusOr<v1::Fit> FitFile::Describe() const {
  v1::Fit fit;
  if (!fit.ParseFromArray(description_.data(), description_.size())) {
    return source_.Damaged("its description cannot be parsed");
  }
  if (const std::string fault = FaultOf(fit); !fault.empty()) return source_.Damaged(fault);
  fit.clear_name();
  fit.clear_create_time();
  fit.set_size_bytes(size_);
  SetRarestProbability(fit);
  return fit;
}

absl::StatusOr<core::FitScorer> FitFile::Read(const v1::Fit& description) const {
  FitTables tables;
  if (!tables.ParseFromArray(tables_.data(), tables_.size())) {
    return source_.Damaged("its tables cannot be parsed");
  }
  const auto& names = description.sample().columns();
  core::PortableFit fit{.names = {names.begin(), names.end()}};
  COTAIL_ASSIGN_OR_RETURN(fit.findings, ReadFindings(description, tables.centroids(), source_));
  COTAIL_ASSIGN_OR_RETURN(fit.options, PreparationOf(description));
  ReadTables(tables, fit);
  fit.end.window_rows = description.window_rows();
  try {
    return core::FitScorer(std::move(fit));
  } catch (const core::Error& error) {
    return source_.Damaged(error.what());
  }
}

}  // namespace cotail::server
