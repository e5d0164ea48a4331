#include "server/store/by_label.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "proto/api/status_macros.h"
#include "server/store/rules.h"

namespace cotail::server {
namespace {

// Replacing a row rewrites its block, so the blocks of such a session are small.
constexpr std::size_t kKeyedBlockBytes = std::size_t{64} << 10U;

// A trimmed label is forgotten, and would come back as the newest row. Its time gives it away.
// The earlier of two rows sets the bound, so that one mistyped year cannot shut a feed out.
absl::StatusOr<std::optional<std::int64_t>> FindEarliestTime(Editor& editor, TimeOfLabel time_of) {
  const SessionInfo& session = editor.session();
  if (time_of == nullptr || session.first_row == 0 || session.kept_rows() == 0) return std::nullopt;
  COTAIL_ASSIGN_OR_RETURN(const std::string_view first, editor.ReadLabel(session.first_row));
  const std::optional<std::int64_t> first_time = time_of(first);
  COTAIL_ASSIGN_OR_RETURN(const std::string_view last, editor.ReadLabel(session.rows - 1));
  return std::min(first_time, time_of(last));
}

}  // namespace

absl::Status CheckLabelled(const SessionInfo& session, const AppendRequest& request) {
  for (std::size_t row = 0; row < request.block->rows(); ++row) {
    if (!request.block->label(row).empty()) continue;
    return absl::FailedPreconditionError(
        fmt::format("row {} has no label, and session {} knows its rows by their labels",
                    request.position.offset + row, Quoted(session.name)));
  }
  return absl::OkStatus();
}

absl::StatusOr<LabelPlan> PlanByLabel(Editor& editor, const Block& batch, TimeOfLabel time_of) {
  const SessionInfo& session = editor.session();
  const std::vector<std::string_view> labels = batch.labels.From(0);
  COTAIL_ASSIGN_OR_RETURN(const auto rows, editor.records().FindLabels(labels));
  COTAIL_ASSIGN_OR_RETURN(const auto earliest, FindEarliestTime(editor, time_of));
  LabelPlan plan;
  std::vector<std::size_t> added;
  std::unordered_map<std::string_view, std::size_t> added_rows;
  for (std::size_t n = 0; n < labels.size(); ++n) {
    if (rows[n] && *rows[n] >= session.first_row) {
      plan.known.emplace_back(*rows[n], n);
    } else if (earliest && time_of(labels[n]).value_or(*earliest) < *earliest) {
      ++plan.outdated_rows;
    } else if (const auto [at, is_new] = added_rows.emplace(labels[n], session.rows + added.size());
               is_new) {
      added.push_back(n);
    } else {
      plan.known.emplace_back(at->second, n);
    }
  }
  std::ranges::sort(plan.known);
  if (!added.empty()) plan.added = std::make_shared<Block>(batch.Rows(added));
  return plan;
}

absl::StatusOr<std::size_t> ApplyByLabel(Editor& editor, const Block& batch,
                                         const LabelPlan& plan) {
  if (const SharedBlock& added = plan.added) {
    COTAIL_RETURN_IF_ERROR(
        editor.records().AddLabels(added->labels.From(0), editor.session().rows));
    const std::size_t step = 1 + kKeyedBlockBytes * added->rows() / added->bytes();
    for (std::size_t row = 0; row < added->rows(); row += step) {
      COTAIL_RETURN_IF_ERROR(editor.Add(
          std::make_shared<Block>(added->Rows(row, std::min(row + step, added->rows())))));
    }
  }
  std::size_t replaced = 0;
  for (const auto& [row, from] : plan.known) {
    if (row < editor.session().first_row) continue;  // The added rows have pushed it out.
    COTAIL_ASSIGN_OR_RETURN(const std::string_view label, editor.ReadLabel(row));
    if (label != batch.label(from)) {
      return DamagedSession(editor.session().name,
                            fmt::format("its list of labels is wrong about row {}", row));
    }
    COTAIL_ASSIGN_OR_RETURN(const bool changed, editor.Replace(row, batch, from));
    replaced += changed ? 1 : 0;
  }
  return replaced;
}

}  // namespace cotail::server
