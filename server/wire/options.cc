#include "server/wire/options.h"

#include <fmt/core.h>

#include <utility>

#include "server/status/errors.h"

namespace cotail::server {
namespace {

static_assert(ToApi<v1::Tail>(core::Tail::kLower) == v1::TAIL_LOWER &&
              ToApi<v1::Tail>(core::Tail::kBoth) == v1::TAIL_BOTH &&
              ToApi<v1::Tail>(core::Tail::kEither) == v1::TAIL_EITHER &&
              ToApi<v1::Missing>(core::Missing::kRefuse) == v1::MISSING_REFUSE &&
              ToApi<v1::Missing>(core::Missing::kNotExtreme) == v1::MISSING_NOT_EXTREME &&
              ToApi<v1::Margins>(core::Margins::kGiven) == v1::MARGINS_GIVEN &&
              ToApi<v1::Changes>(core::Changes::kDiff) == v1::CHANGES_DIFF &&
              ToApi<v1::Season>(core::Season::kWeek) == v1::SEASON_WEEK &&
              ToApi<v1::Season>(core::Season::kHour) == v1::SEASON_HOUR &&
              ToApi<v1::Method>(core::Method::kKmeans) == v1::METHOD_KMEANS &&
              ToApi<v1::Select>(core::Select::kCost) == v1::SELECT_COST);

absl::Status CheckAgainstLimits(const std::string& field, std::size_t count, const Limits& limits) {
  if (field == "k" || field.ends_with("_k")) return CheckLimit(Refusal::kK, field, count, limits.k);
  if (field == "restarts" || field == "refine") {
    return CheckLimit(Refusal::kRestarts, field, count, limits.restarts);
  }
  if (field != "bootstrap.replicates") return absl::OkStatus();
  return CheckLimit(Refusal::kReplicates, field, count, limits.replicates);
}

absl::Status CheckValue(const api::Option& option, const api::Value& value, const Limits& limits) {
  const std::string field = option.field_name();
  if (const auto* word = std::get_if<api::Word>(&value)) {
    if (word->type->FindValueByNumber(word->number) != nullptr) return absl::OkStatus();
    return Invalid(field, std::to_string(word->number),
                   "a value of its enum that this server knows");
  }
  if (const auto* text = std::get_if<std::string>(&value)) {
    if (!option.about.is_per_column()) return absl::OkStatus();
    const auto& words = *option.form_of()->enum_type();
    const auto each = api::SplitPerColumn(*text, words);
    if (each && each->first.size() <= kMostNameBytes) return absl::OkStatus();
    return Invalid(field, Quoted(*text), "like COLUMN=" + api::WordOf(words, 2));
  }
  if (const auto rule = api::BrokenBound(option.about, api::NumberOf<double>(value))) {
    return Invalid(field, api::ValueText(value), *rule);
  }
  const auto* count = std::get_if<std::int64_t>(&value);
  return count == nullptr ? absl::OkStatus() : CheckAgainstLimits(field, *count, limits);
}

}  // namespace

absl::StatusOr<std::size_t> ReadCount(std::string_view field, std::int64_t value,
                                      std::int64_t least) {
  if (value >= least) return static_cast<std::size_t>(value);
  return Invalid(field, std::to_string(value), fmt::format("at least {}", least));
}

absl::Status CheckRange(std::string_view field, const v1::Range& range, std::size_t most) {
  COTAIL_RETURN_IF_ERROR(ReadCount(fmt::format("{}.begin", field), range.begin(), 0).status());
  const std::string name = fmt::format("{}.end", field);
  COTAIL_ASSIGN_OR_RETURN(const std::size_t end, ReadCount(name, range.end(), range.begin()));
  if (end <= most) return absl::OkStatus();
  return Invalid(name, std::to_string(end), fmt::format("at most {}", most));
}

absl::Status CheckOptions(const api::Message& options, const Limits& limits) {
  for (const api::Option& option : api::OptionsOf(*options.GetDescriptor())) {
    const std::vector<api::Value> values = api::GivenValues(options, option);
    if (const int most = option.about.most_values(); most > 0 && std::ssize(values) > most) {
      return Invalid("the number of " + option.field_name(), std::to_string(values.size()),
                     fmt::format("at most {}", most));
    }
    for (const api::Value& value : values)
      COTAIL_RETURN_IF_ERROR(CheckValue(option, value, limits));
  }
  return absl::OkStatus();
}

void BootstrapPlan::Resolve(const core::Standardized& data) {
  // An extreme fills a window's rows. Blocks of five windows cut few such runs in two.
  constexpr std::size_t kWindowsInBlock = 5;
  if (block_seconds > 0) {
    block_rows = core::RowsWithin(data, block_seconds, "block_rows");
  } else if (const std::size_t window = data.table().window_rows; window > 0 && block_rows == 1) {
    block_rows = std::min(kWindowsInBlock * (window + 1), data.rows() / 2);
  }
}

void Fields(const Binder& bind, core::PrepareOptions& options) {
  bind("tail", options.margin.tail);
  bind("missing", options.margin.missing);
  bind("margins", options.margin.margins);
  std::vector<std::string> tails;
  for (const auto& [column, tail] : std::exchange(options.column_tails, {})) {
    tails.push_back(column + "=" + api::WordOf(ToApi<v1::Tail>(tail)));
  }
  bind("column_tails", tails);
  for (const std::string& text : tails) {
    if (const auto each = api::SplitPerColumn(text, *v1::Tail_descriptor())) {
      options.column_tails.push_back({each->first, FromApi<core::Tail>(each->second)});
    }
  }
  bind("changes", options.changes);
  bind("season", options.season);
  bind("season_rows", options.season_rows);
  bind("max_missing", options.max_missing);
  bind("seasons", options.seasons);
  bind("detrend", options.detrend);
  bind("within", options.within);
  bind("within_seconds", options.within_seconds);
}

void Fields(const Binder& bind, core::ExtremeOptions& options) {
  bind("fraction", options.fraction);
  bind("count", options.count);
  bind("decluster", options.decluster);
  bind("decluster_seconds", options.decluster_seconds);
  if (bind.is_writing() || options.decluster > 0 || options.decluster_seconds > 0) return;
  // The first and last rows of a window's event hold only some of its columns, and its peak all.
  bind("within", options.decluster);
  bind("within_seconds", options.decluster_seconds);
}

void Fields(const Binder& bind, core::SearchOptions& options) {
  bind("restarts", options.restarts);
  bind("refine", options.refine);
  bind("select", options.select);
  bind("seed", options.seed);
}

void Fields(const Binder& bind, std::optional<BootstrapPlan>& options) {
  if (bind.is_writing() && !options) return;
  if (!options) options = BootstrapPlan{{.replicates = 0}};
  bind("bootstrap", options->replicates);
  bind("block_rows", options->block_rows);
  bind("block_seconds", options->block_seconds);
  if (options->replicates == 0) options.reset();
}

}  // namespace cotail::server
