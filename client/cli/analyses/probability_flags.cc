#include "client/cli/analyses/probability_flags.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_split.h"
#include "client/cli/flags/command.h"
#include "client/cli/input/dataset.h"
#include "client/table/column_list.h"
#include "cotail/core/calendar.h"
#include "cotail/v1/probability.pb.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

using Names = std::vector<std::string>;
using LevelParser = absl::Status (*)(const std::string& text, v1::Level& level);

absl::Status ParseQuantile(const std::string& text, v1::Level& level) {
  double quantile = 0;
  const bool is_read = ParseValue(text, Above(0).Below(1), &quantile).ok();
  level.set_quantile(quantile);
  return is_read ? absl::OkStatus()
                 : absl::InvalidArgumentError(
                       "must be a quantile above 0 and below 1, such as 0.999 (--above takes a "
                       "value in a column's own units)");
}

absl::Status ParseReturnPeriod(const std::string& text, v1::Level& level) {
  double years = 0;
  absl::Duration length;
  if (!ParseValue(text.substr(0, text.size() - (text.ends_with('y') ? 1 : 0)), Above(0), &years)
           .ok()) {
    // Minutes would be taken for months.
    if (text.ends_with('m') || !ParseValue(text, Above(0), &length).ok()) {
      return absl::InvalidArgumentError("must be a time such as 100y, 0.5y, 30d or 12h");
    }
    years = absl::ToDoubleSeconds(length) / core::YearSeconds(core::Calendar::kGregorian);
  }
  level.set_return_period(years);
  return absl::OkStatus();
}

absl::Status ParseOwnValue(const std::string& text, v1::Level& level) {
  double value = 0;
  COTAIL_RETURN_IF_ERROR(ParseValue(text, {}, &value));
  level.set_value(value);
  return absl::OkStatus();
}

// The columns that `lists` pick, where positions count as they do for --columns.
absl::StatusOr<Names> PickColumns(const Names& lists, const Dataset& data, const char* flag) {
  Names all = data.columns();
  Names kept = all;
  if (data.understanding() == nullptr) {
    COTAIL_ASSIGN_OR_RETURN(const v1::Session session,
                            data.client().GetSession(data.session(), data.Call()));
    kept = all = {session.columns().begin(), session.columns().end()};
  } else if (!std::ranges::all_of(lists,
                                  [&](auto& name) { return std::ranges::count(all, name); })) {
    kept = all = {};
    for (const table::Understanding::Column& column : data.understanding()->columns) {
      all.push_back(column.name);
      kept.push_back(column.variable ? data.columns()[*column.variable] : column.name);
    }
  }
  COTAIL_ASSIGN_OR_RETURN(const auto positions, table::ResolveColumns(lists, all, flag));
  Names picked;
  for (const std::size_t j : positions) picked.push_back(kept[j]);
  return picked;
}

class EventFlags : public OwnFlags {
 public:
  void Declare(Flags& flags) override {
    flags.Section("The event");
    Add(flags, "--return-period", "100y|COLUMN=100y", ParseReturnPeriod,
        "Each column's level is what its episodes pass once in so long. It needs times. Several, "
        "as in 10y,100y, give an event each. Default: 2y,10y,100y.");
    Add(flags, "--level", "Q|COLUMN=Q", ParseQuantile,
        "Instead, a quantile, which is near 1 for any tail. Default without times: "
        "0.99,0.999,0.9999.");
    Add(flags, "--above", "X|COLUMN=X", ParseOwnValue,
        "Instead, a value in the column's own units, or with --changes in those of its changes. "
        "With --tail lower, a column passes it by falling below.");
    flags.Add("--at-least", "M", "How many of the columns must pass. Default: all.", &at_least_,
              AtLeast(1));
    flags.AddParsed(
        "--given", "LIST",
        "The chance on the condition that these columns pass their levels. With no "
        "other columns named, that of each other column.",
        [this](const std::string& text) { return ParseValue(text, {}, &given_.emplace_back()); });
  }

  absl::Status Check(Names& columns) override {
    for (const v1::Level& level : for_all_) {
      if (level.kind_case() == for_all_[0].kind_case()) continue;
      return UsageError(
          "only one of --level, --return-period and --above can be for all columns; name the "
          "columns of the others, as in --above rhine=3200");
    }
    columns_ = columns;
    if (!columns.empty()) columns.insert(columns.end(), given_.begin(), given_.end());
    return absl::OkStatus();
  }

  absl::Status Fill(const Dataset& data, api::Message& request) const override {
    v1::Event event;
    if (at_least_) event.set_at_least(*at_least_);
    Names given;
    Names chosen = columns_.empty() ? Names() : data.columns();
    if (!given_.empty()) {
      COTAIL_ASSIGN_OR_RETURN(given, PickColumns(given_, data, "--given"));
      COTAIL_ASSIGN_OR_RETURN(const Names named, PickColumns(columns_, data, "--columns"));
      std::erase_if(chosen, [&](auto& name) { return std::ranges::count(named, name) == 0; });
    }
    event.mutable_columns()->Assign(chosen.begin(), chosen.end());
    event.mutable_given()->Assign(given.begin(), given.end());
    for (const auto& [flag, level] : named_) {
      COTAIL_ASSIGN_OR_RETURN(const Names names, PickColumns({level.column()}, data, flag));
      for (const std::string& name : names) (*event.add_levels() = level).set_column(name);
    }
    auto& events = *dynamic_cast<v1::ProbabilityRequest&>(request).mutable_events();
    if (for_all_.empty()) *events.Add() = event;
    for (const v1::Level& level : for_all_) *(*events.Add() = event).add_levels() = level;
    return absl::OkStatus();
  }

 private:
  // Its value is a list with commas, which a column's name may hold too.
  void Add(Flags& flags, const char* flag, const char* value_name, LevelParser parse,
           const char* help) {
    flags.AddParsed(flag, value_name, help, [=, this](const std::string& text) {
      absl::Status status;
      std::string entry;
      for (const absl::string_view piece : absl::StrSplit(text, ',')) {
        entry.append(piece.data(), piece.size());
        const std::size_t mark = entry.rfind('=');
        if (mark == 0) return absl::InvalidArgumentError("must name a column before =");
        v1::Level level;
        status = parse(entry.substr(mark + 1), level);
        if (!status.ok() && mark != std::string::npos) break;
        if (!status.ok()) {
          entry += ',';
        } else if (mark == std::string::npos) {
          for_all_.push_back(level);
        } else {
          level.set_column(entry.substr(0, mark));
          named_.emplace_back(flag, level);
        }
        if (status.ok()) entry.clear();
      }
      return status;
    });
  }

  Names columns_;
  Names given_;
  std::optional<int> at_least_;
  std::vector<v1::Level> for_all_;
  std::vector<std::pair<const char*, v1::Level>> named_;  // Each with its flag.
};

}  // namespace

std::unique_ptr<OwnFlags> MakeEventFlags() { return std::make_unique<EventFlags>(); }

}  // namespace cotail::cli
