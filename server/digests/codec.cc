#include "server/digests/codec.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "server/wire/private.pb.h"
#include "server/wire/seal.h"

namespace cotail::server {
namespace {

using EncodedDigest = encoding::ColumnDigest;

template <typename Array>
std::string BytesOfArray(const Array& array) {
  return {reinterpret_cast<const char*>(array.data()), array.size() * sizeof(array[0])};
}

template <typename Array>
Array FilledWith(const std::string& bytes, Array array) {
  array.resize(bytes.size() / sizeof(array[0]));
  std::copy_n(bytes.data(), array.size() * sizeof(array[0]), reinterpret_cast<char*>(array.data()));
  return array;
}

void EncodeFault(const core::CellFault& fault, EncodedDigest::Fault& encoded) {
  encoded.set_row(fault.row);
  encoded.set_cell(fault.cell);
}

void EncodeRanks(const core::RankDigest& digest, EncodedDigest::Ranks& encoded) {
  encoded.set_present(digest.summary.present);
  encoded.set_lowest(digest.summary.lowest);
  encoded.set_highest(digest.summary.highest);
  encoded.set_lowest_rank(digest.summary.lowest_rank);
  encoded.set_highest_rank(digest.summary.highest_rank);
  encoded.set_kept(BytesOfArray(digest.kept));
  encoded.set_ranks(BytesOfArray(digest.ranks));
}

core::RankDigest DecodeRanks(const EncodedDigest::Ranks& encoded, core::Scratch* scratch) {
  return {{encoded.present(), encoded.lowest(), encoded.highest(), encoded.lowest_rank(),
           encoded.highest_rank()},
          FilledWith(encoded.kept(), core::ScratchVector<std::uint64_t>(scratch)),
          FilledWith(encoded.ranks(), core::ScratchVector<std::uint32_t>(scratch))};
}

absl::Status RefuseForeign(std::string_view what) {
  return absl::FailedPreconditionError(fmt::format(
      "{} is damaged, or comes from other options, another round or another version of Cotail",
      what));
}

}  // namespace

std::string MarkOfRows(const core::TableView& table) {
  return Digest(fmt::format("{} {} ", table.row_count(), table.first_row) +
                BytesOfArray(table.row_numbers) + BytesOfArray(table.times));
}

std::string EncodeDigest(std::string_view subject, const NamedDigest& column) {
  const auto& [survey, rows, facts, ranks] = column.digest;
  EncodedDigest encoded;
  encoded.set_name(column.name);
  encoded.set_of_rows(column.of_rows);
  encoded.set_missing(survey.missing);
  encoded.set_present(BytesOfArray(survey.present));
  if (survey.fault) EncodeFault(*survey.fault, *encoded.mutable_fault());
  encoded.set_rows(rows);
  encoded.set_has_one_sign(facts.has_one_sign);
  encoded.set_season_top_ties(facts.season_top_ties);
  if (facts.fault) EncodeFault(*facts.fault, *encoded.mutable_rewritten_fault());
  if (!ranks.empty()) EncodeRanks(ranks[0], *encoded.mutable_ranks());
  if (ranks.size() > 1) EncodeRanks(ranks[1], *encoded.mutable_windowed_ranks());
  return Seal(subject, encoded);
}

absl::StatusOr<NamedDigest> DecodeDigest(std::string_view subject, std::string_view sealed,
                                         core::Scratch* scratch) {
  EncodedDigest encoded;
  if (!Unseal(subject, sealed, encoded)) return RefuseForeign("a piece");
  NamedDigest column{encoded.name(), encoded.of_rows()};
  auto& [survey, rows, facts, ranks] = column.digest;
  survey.missing = encoded.missing();
  survey.present = FilledWith(encoded.present(), core::ScratchVector<std::uint64_t>(scratch));
  if (encoded.has_fault()) survey.fault = {encoded.fault().row(), encoded.fault().cell()};
  rows = encoded.rows();
  facts.has_one_sign = encoded.has_one_sign();
  facts.season_top_ties = encoded.season_top_ties();
  if (encoded.has_rewritten_fault()) {
    facts.fault = {encoded.rewritten_fault().row(), encoded.rewritten_fault().cell()};
  }
  if (encoded.has_ranks()) ranks.push_back(DecodeRanks(encoded.ranks(), scratch));
  if (encoded.has_windowed_ranks()) ranks.push_back(DecodeRanks(encoded.windowed_ranks(), scratch));
  return column;
}

std::string EncodeBrief(std::string_view subject, const core::DigestBrief& brief) {
  encoding::Brief encoded;
  encoded.set_dropped_rows(BytesOfArray(brief.dropped_rows));
  encoded.set_whole_rows(BytesOfArray(brief.whole_rows));
  return Seal(subject, encoded);
}

absl::StatusOr<core::DigestBrief> DecodeBrief(std::string_view subject, std::string_view sealed) {
  encoding::Brief encoded;
  if (!sealed.empty() && !Unseal(subject, sealed, encoded)) return RefuseForeign("the brief");
  return core::DigestBrief{FilledWith(encoded.dropped_rows(), std::vector<std::uint32_t>()),
                           FilledWith(encoded.whole_rows(), std::vector<std::uint32_t>())};
}

}  // namespace cotail::server
