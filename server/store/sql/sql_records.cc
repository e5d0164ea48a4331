#include "server/store/sql/sql_records.h"

#include <fmt/core.h>
#include <xxhash.h>

#include <algorithm>
#include <map>

#include "proto/api/status_macros.h"
#include "server/store/rules.h"
#include "server/store/sql/tables.h"

namespace cotail::server {
namespace {

// Enough to spare PostgreSQL a round trip for each, and few for SQLite, which keeps a statement
// of each length.
constexpr std::size_t kLabelsPerStatement = 64;

// A label may be longer than PostgreSQL lets a key be. The hash differs by session, so that it
// finds a record by itself, and no planner is tempted to go through all of a session's.
std::vector<std::string> LabelKeys(const std::string& uid,
                                   const std::vector<std::string_view>& labels, std::size_t first) {
  const XXH64_hash_t seed = XXH3_64bits(uid.data(), uid.size());
  std::vector<std::string> keys;
  for (std::size_t n = first; n < std::min(first + kLabelsPerStatement, labels.size()); ++n) {
    XXH128_canonical_t hash;
    XXH128_canonicalFromHash(&hash,
                             XXH3_128bits_withSeed(labels[n].data(), labels[n].size(), seed));
    keys.emplace_back(std::begin(hash.digest), std::end(hash.digest));
  }
  return keys;
}

}  // namespace

absl::StatusOr<WriterPosition> SqlRecords::ReadWriter(const std::string& writer) {
  WriterPosition position;
  COTAIL_RETURN_IF_ERROR(connection_.Query(
      "SELECT * FROM cotail_writers WHERE uid = $1 AND writer = $2", {session_.uid, writer},
      [&](const Values& row) {
        position = {row[2].count(), row[3].count(), row[5].count(),
                    static_cast<std::uint32_t>(row[6].count())};
        return IsSealed(row, 1, 1)
                   ? absl::OkStatus()
                   : DamagedSession(session_.name, "a writer's record fails its checksum");
      }));
  return position;
}

absl::Status SqlRecords::WriteWriter(const std::string& writer, const WriterPosition& position) {
  if (position.offset == 0) {
    return connection_.Run("DELETE FROM cotail_writers WHERE uid = $1 AND writer = $2",
                           {session_.uid, writer});
  }
  return Insert(
      connection_, "cotail_writers",
      Sealed({session_.uid, writer, position.offset, static_cast<std::int64_t>(position.checksum)},
             {position.end_row}, {std::size_t{position.reading_rules}}),
      "uid, writer", {"next_offset", "writer_checksum", "end_row", "reading_rules"});
}

absl::StatusOr<StoredBlock> SqlRecords::ReadBlock(std::size_t row) {
  Extent rows{row, row + 1, session_.revision};
  COTAIL_ASSIGN_OR_RETURN(rows.begin, FindBlockStart(connection_, session_.uid, rows));
  COTAIL_ASSIGN_OR_RETURN(const auto blocks, ReadBlockRun(connection_, session_, rows));
  if (blocks[0].end() > row) return blocks[0];
  return MissingRows(session_, blocks[0].end(), rows.revision);
}

absl::Status SqlRecords::AddBlock(const StoredBlock& block) {
  return WriteBlock(connection_, session_.uid, block);
}

absl::Status SqlRecords::RetireBlock(std::size_t first_row, std::int64_t until) {
  COTAIL_RETURN_IF_ERROR(connection_.Run(
      "INSERT INTO cotail_old_blocks SELECT uid, first_row, row_count, revision, $3, labels, "
      "cells, checksum FROM cotail_blocks WHERE uid = $1 AND first_row = $2 AND revision < $3",
      {session_.uid, first_row, until}));
  return connection_.Run("DELETE FROM cotail_blocks WHERE uid = $1 AND first_row = $2",
                         {session_.uid, first_row});
}

absl::StatusOr<std::size_t> SqlRecords::MeasureBlocks(std::size_t begin, std::size_t end) {
  COTAIL_ASSIGN_OR_RETURN(const std::size_t start, FindBlockStart(connection_, session_.uid,
                                                                  {begin, end, session_.revision}));
  return connection_.Count(
      "SELECT coalesce(sum(length(labels) + length(cells)), 0) FROM cotail_blocks WHERE uid = $1 "
      "AND first_row >= $2 AND first_row < $3 AND first_row + row_count <= $3",
      {session_.uid, start, end});
}

absl::StatusOr<std::vector<std::optional<std::size_t>>> SqlRecords::FindLabels(
    const std::vector<std::string_view>& labels) {
  std::vector<std::optional<std::size_t>> rows;
  while (rows.size() < labels.size()) {
    const std::vector<std::string> keys = LabelKeys(session_.uid, labels, rows.size());
    Values parameters;
    std::string list;
    for (const std::string& key : keys) {
      parameters.emplace_back(key);
      list += fmt::format("{}${}", list.empty() ? "" : ", ", parameters.size());
    }
    std::map<std::string, std::optional<std::size_t>> found;
    COTAIL_RETURN_IF_ERROR(
        connection_.Query("SELECT * FROM cotail_labels WHERE hash IN (" + list + ")", parameters,
                          [&](const Values& row) {
                            if (row[0].bytes() == session_.uid)
                              found[row[1].text()] = row[2].count();
                            return absl::OkStatus();
                          }));
    for (const std::string& key : keys) rows.push_back(found[key]);
  }
  return rows;
}

absl::Status SqlRecords::AddLabels(const std::vector<std::string_view>& labels,
                                   std::size_t first_row) {
  for (std::size_t first = 0; first < labels.size(); first += kLabelsPerStatement) {
    const std::vector<std::string> keys = LabelKeys(session_.uid, labels, first);
    Values parameters = {session_.uid, first_row + first};
    std::string list;
    for (const std::string& key : keys) {
      parameters.emplace_back(key);
      list += fmt::format("{}($1, ${}, $2 + {})", list.empty() ? "" : ", ", parameters.size(),
                          parameters.size() - 3);
    }
    COTAIL_RETURN_IF_ERROR(
        connection_.Run("INSERT INTO cotail_labels VALUES " + list +
                            " ON CONFLICT (hash, uid) DO UPDATE SET at_row = excluded.at_row",
                        parameters));
  }
  return absl::OkStatus();
}

}  // namespace cotail::server
