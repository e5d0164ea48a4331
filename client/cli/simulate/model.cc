#include "client/cli/simulate/model.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/cli/flags/command.h"
#include "client/cli/output/layout.h"
#include "client/table/column_list.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

constexpr std::size_t kMostSimulatedColumns = 10000;

std::size_t LastPosition(const std::vector<std::string>& lists) {
  std::size_t last = 0;
  for (const std::string& list : lists) {
    for (const auto word : absl::StrSplit(list, absl::ByAnyChar(",-"))) {
      std::size_t position = 0;
      if (absl::SimpleAtoi(word, &position)) last = std::max(last, position);
    }
  }
  return last;
}

}  // namespace

void ModelFlags::Declare(Flags& flags) {
  flags.AddParsed("--group", "LIST",
                  "Columns that become extreme together, by position or name, such as 1-20,61-100. "
                  "Give it once for each group. Groups that overlap take turns, row by row.",
                  [this](const std::string& list) {
                    groups_.push_back(list);
                    return absl::OkStatus();
                  });
  flags.Choice("--model",
               {{"husler-reiss", core::Family::kHuslerReiss},
                {"max-linear", core::Family::kMaxLinear},
                {"logistic", core::Family::kLogistic}},
               "How a group's columns depend on each other. Default: husler-reiss, with the "
               "paper's random variogram.",
               &family_);
  flags.Add("--chi", "LIST",
            "How often two columns of a group are extreme together: one number, or one for each "
            "group. Default: the paper's weak dependence for husler-reiss, otherwise 0.5.",
            &chi_, Above(0).Below(1));
  flags.Add("--columns", "N",
            "The number of columns; those in no group are independent. Default: up to the last "
            "that a group or --names has.",
            &columns_, AtLeast(2).AtMost(kMostSimulatedColumns));
  flags.Add("--names", "LIST", "The columns' names. Default: x1, x2 and so on.", &names_);
  flags
      .Add("--variogram", "FILE",
           "Instead of groups, a Husler-Reiss variogram: a square table, with Inf between "
           "independent columns.",
           &variogram_)
      .Excludes("--group")
      .Excludes("--chi")
      .Excludes("--columns");
}

absl::StatusOr<std::vector<std::string>> ModelFlags::Names(
    std::size_t columns, std::vector<std::string> fallback) const {
  std::vector<std::string> names = std::move(fallback);
  if (!names_.empty()) names = names_;
  if (names.empty()) {
    for (std::size_t j = 1; j <= columns; ++j) names.push_back(fmt::format("x{}", j));
  }
  if (names.size() != columns) {
    return UsageError(
        fmt::format("--names has {} for {} columns", Count(std::ssize(names), "name"), columns));
  }
  std::set<std::string_view> seen;
  for (const std::string& name : names) {
    if (!name.empty() && seen.insert(name).second) continue;
    const std::string fault = name.empty() ? "an empty name" : fmt::format("\"{}\" twice", name);
    return names_.empty() ? absl::InvalidArgumentError(variogram_ + ": the header has " + fault)
                          : UsageError("--names has " + fault);
  }
  return names;
}

absl::StatusOr<NamedModel> ModelFlags::FromGroups(std::uint64_t seed) const {
  const std::size_t implied = names_.empty() ? LastPosition(groups_) : names_.size();
  core::ModelOptions options{.family = family_, .seed = seed};
  options.columns = columns_ ? static_cast<std::size_t>(*columns_) : implied;
  if (options.columns == 0) {
    return UsageError("give a model: --group with positions such as 1-5, --columns or --variogram");
  }
  if (options.columns < 2 || options.columns > kMostSimulatedColumns) {
    return UsageError(fmt::format("the table must have from 2 to {} columns, not {}",
                                  kMostSimulatedColumns, options.columns));
  }
  if (!chi_.empty() && chi_.size() != groups_.size() && (chi_.size() > 1 || groups_.empty())) {
    return UsageError(fmt::format("--chi has {} for {}; give one for all, or one for each",
                                  Count(std::ssize(chi_), "number"),
                                  Count(std::ssize(groups_), "group")));
  }
  COTAIL_ASSIGN_OR_RETURN(std::vector<std::string> names, Names(options.columns, {}));
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    auto columns = table::ResolveColumns({groups_[g]}, names, "--group");
    if (!columns.ok()) return UsageError(std::string(columns.status().message()));
    if (columns->empty()) return UsageError("--group needs at least one column");
    core::Group& group = options.groups.emplace_back(core::Group{*std::move(columns)});
    if (!chi_.empty()) group.chi = chi_[g % chi_.size()];
  }
  return NamedModel{core::Model(options), std::move(names)};
}

absl::StatusOr<NamedModel> ModelFlags::FromVariogram() const {
  if (family_ != core::Family::kHuslerReiss) {
    return UsageError("--variogram is for --model husler-reiss only");
  }
  std::vector<std::string> names;
  COTAIL_ASSIGN_OR_RETURN(const core::Matrix variogram, ReadVariogram(variogram_, &names));
  try {
    core::Model model(variogram);
    COTAIL_ASSIGN_OR_RETURN(names, Names(model.columns(), std::move(names)));
    return NamedModel{std::move(model), std::move(names)};
  } catch (const core::Error& error) {
    return absl::InvalidArgumentError(variogram_ + ": " + error.what());
  }
}

absl::StatusOr<NamedModel> ModelFlags::Build(std::uint64_t seed) const {
  return variogram_.empty() ? FromGroups(seed) : FromVariogram();
}

}  // namespace cotail::cli
