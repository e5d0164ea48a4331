#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>

#include "client/table/held/clocks.h"
#include "client/table/held/held_table.h"
#include "client/table/held/periods.h"
#include "client/table/held/reshape.h"
#include "client/table/roles/roles.h"
#include "client/table/text/split.h"
#include "client/table/where.h"

namespace cotail::table {
namespace {

class Joiner {
 public:
  explicit Joiner(ReadOptions options) : options_(std::move(options)) {
    options_.keep_empty = true;
    if (!options_.every.empty()) periods_.emplace(options_);
  }

  void Add(Input& input) {
    do {
      input.Run([&](std::vector<Remark>& own) { Select(input, own); });
      while (const std::optional<Rows> rows = input.Next()) {
        input.Run([&](auto&) { AddRows(*rows, input); });
        clocks_.CheckSize(gathering_.rows() * owners_.size());
      }
      codes_.Add(input.Findings());
      clocks_.EndTable();
      if (periods_) periods_->NextTable();
      ++tables_;
    } while (input.NextTable());
  }

  std::unique_ptr<Table> Finish(std::vector<Remark>& remarks) && {
    if (owners_.empty() && !excluded_.empty()) Fail("--exclude leaves no column to join");
    if (owners_.empty()) Fail("no row of any table matches --where");
    ReportExclusions(remarks);
    const bool one_owner = CountOwners() == 1;
    const bool one_each = CountOwners() == owners_.size();
    for (std::size_t j = 0; j < owners_.size(); ++j) {
      std::string& name = heading_.columns[j].name;
      if (one_each || !one_owner)
        name = one_each ? owners_[j] : fmt::format("{} {}", owners_[j], name);
    }
    std::erase_if(codes_.variables, [&](const VariableCodes& each) {
      return excluded_.contains(each.owner) || excluded_.contains(each.owner + " " + each.variable);
    });
    codes_.Report(remarks);
    clocks_.Report(remarks);
    const bool by_date = options_.rules.joins_by_clock && gathering_.MergeDates();
    Note(remarks, "Joined {} {}into {}{}.", PlainCount(tables_, "table"), by_date ? "by date " : "",
         periods_ ? "" : PlainCount(gathering_.rows(), "row") + " of ",
         PlainCount(owners_.size(), "column"));
    if (periods_) return periods_->Take(std::move(heading_), true, remarks);
    if (by_date) heading_.format += " by date";
    return std::move(gathering_).Finish(std::move(heading_), "joined row");
  }

 private:
  std::size_t CountOwners() const { return std::set(owners_.begin(), owners_.end()).size(); }

  // A file's name without its endings; with its folder, or a number, if that is taken.
  std::string OwnerNamedAfter(std::filesystem::path path) {
    if (path.extension() == ".gz") path.replace_extension();
    std::string name = path.stem();
    if (!IsUtf8(path.native())) name = "file";
    if (files_.contains(name) && path != last_path_ && path.has_parent_path() &&
        IsUtf8(path.native()))
      name = path.parent_path().filename() / name;
    last_path_ = path;
    const int count = ++files_[name];
    return count == 1 ? name : fmt::format("{}_{}", name, count);
  }

  void Select(Input& input, std::vector<Remark>& remarks) {
    const Heading& heading = input.table().heading();
    Selection& selection = input.selection() = SelectRoles(heading, options_, remarks);
    if (selection.labels.empty() && !heading.all_variables) {
      std::vector<Advice> advice;
      for (const std::size_t j : selection.variables) {
        if (std::ranges::is_sorted(heading.columns[j].values))
          advice.push_back(
              {"; {} joins by a column that rises", "--label", ListItemOf(heading, j)});
      }
      FailAdvising(advice, "it has no times to join by");
    }
    for (const std::string& item : selection.not_excluded) ++tables_without_[item];
    variables_ = NamesOf(heading, selection.variables);
    owner_.reset();
    selection.owner = OwnerNamedAfter(input.name());
    AddSeriesKey(heading, options_.rules, selection);
    if (periods_ && tables_ == 0)
      periods_->advice = AdviseWhere(heading, selection, " {} keeps one.");
  }

  // Whether --exclude has that name, and not for a column of the table itself.
  bool Excludes(const std::string& name, const Selection& selection) {
    if (!options_.rules.excludes_joined || !selection.not_excluded.contains(name)) return false;
    excluded_.insert(name);
    return true;
  }

  void ReportExclusions(std::vector<Remark>& remarks) const {
    for (const auto& [item, tables] : tables_without_) {
      if (tables == tables_ && !excluded_.contains(item))
        Warn(remarks, "There is no column {} to exclude.", Quoted(item));
    }
    for (const std::string& list : options_.exclude) {
      for (const std::string& item : SplitRecord(list, ',').cells) {
        const auto j = static_cast<std::size_t>(std::ranges::find(owners_, item) - owners_.begin());
        if (j == owners_.size() || !options_.rules.excludes_joined) continue;
        Warn(remarks,
             "--exclude {} meant a column of each table, and not the station or file of that "
             "name. For that, name its variables too, as in {}.",
             Quoted(item), Quoted(item + " " + heading_.columns[j].name));
      }
    }
  }

  void SetOwner(std::string_view owner, Input& input) {
    const Selection& selection = input.selection();
    owner_ = owner;
    kept_.clear();
    for (std::size_t n = 0; n < variables_.size(); ++n) {
      if (!Excludes(*owner_ + " " + variables_[n], selection) && !Excludes(*owner_, selection))
        kept_.push_back(n);
    }
    if (kept_.empty()) return;
    clocks_.Turn(owner == selection.owner ? input.name()
                                          : fmt::format("{} in {}", Quoted(owner), input.name()));
    columns_.clear();
    for (const std::size_t n : kept_) {
      columns_.push_back(gathering_.ColumnOf(*owner_ + Selection::kKeyMark + variables_[n]));
      if (columns_.back() < owners_.size()) continue;
      owners_.push_back(*owner_);
      const Column& column = input.table().heading().columns[selection.variables[n]];
      heading_.columns.push_back({.name = variables_[n], .place = column.place});
    }
  }

  void AddRows(const Rows& rows, Input& input) {
    if (rows.labels.empty()) Fail("it has no times to join by");
    const auto* cells = reinterpret_cast<const double*>(rows.values.data());
    std::vector<double> values;
    for (std::size_t i = 0; i < rows.rows; ++i) {
      const std::string_view label = rows.labels[i];
      const std::string_view time = label.substr(0, label.find(Selection::kKeyMark));
      const bool of_station = time.size() + 1 < label.size();
      const std::string_view owner =
          of_station ? label.substr(time.size() + 1) : input.selection().owner;
      if (time.empty()) Fail("{} {}: the time is empty", input.table().unit(), rows.lines[i]);
      if (owner != owner_) SetOwner(owner, input);
      if (kept_.empty()) continue;
      values.clear();
      for (const std::size_t n : kept_) values.push_back(cells[i * variables_.size() + n]);
      if (periods_) {
        clocks_.Add(time, false);
        periods_->Add(time, columns_, values.data(), input.table().unit(), rows.lines[i]);
        continue;
      }
      const std::size_t known = gathering_.rows();
      const std::size_t row = gathering_.RowOf(time);
      clocks_.Add(time, row == known);
      for (std::size_t n = 0; const std::size_t j : columns_) {
        const double value = values[n++];
        double& cell = gathering_.At(row, j);
        // A station's files may overlap, where they agree.
        if (!std::isfinite(cell)) cell = value;
        if (cell == value || std::isnan(value)) continue;
        const Selection& selection = input.selection();
        std::vector<Advice> advice =
            AdviseWhere(input.table().heading(), selection, "; {} keeps one series");
        if (of_station) {
          advice.push_back({"; {} sets the station's files side by side", "--exclude",
                            ListItemOf(input.table().heading(), selection.labels.back())});
        }
        FailOnSecondValue(input.table().unit(), rows.lines[i], owner, time, std::move(advice));
      }
    }
  }

  ReadOptions options_;
  Gathering gathering_{true, options_.rules};
  std::optional<Periods> periods_;  // If set, it takes the values.
  Clocks clocks_{options_};
  CodeFindings codes_;
  // Until the end, a column has its variable's name alone. Its station or file is its owner.
  Heading heading_{.format = "a join"};
  std::vector<std::string> owners_;
  std::size_t tables_ = 0;
  std::map<std::string, int> files_;
  std::filesystem::path last_path_;
  // Of the items of --exclude: how many tables lack each, and those that named a joined column.
  std::map<std::string, std::size_t> tables_without_;
  std::set<std::string> excluded_;

  // Of the table being read.
  std::vector<std::string> variables_;
  std::optional<std::string> owner_;
  // The owner's variables that are not excluded, and their joined columns.
  std::vector<std::size_t> kept_;
  std::vector<std::size_t> columns_;
};

}  // namespace

void FailOnSecondValue(const char* unit, std::int64_t line, std::string_view name,
                       std::string_view time, std::vector<Advice> advice) {
  const std::optional<Moment> moment = core::ReadTime(time);
  const bool twice = moment && moment->zone.empty() && MayComeTwice(*moment);
  if (twice) advice = {{"; {} makes one row of that hour", "--every", "1h"}};
  FailAdvising(std::move(advice), "{} {}: {} has a second value for {}{}", unit, line, Quoted(name),
               Quoted(time),
               twice ? ", an hour that comes twice when the clocks change in autumn" : "");
}

std::unique_ptr<Table> Join(const EachInput& inputs, const ReadOptions& options,
                            std::vector<Remark>& remarks) {
  Joiner joiner(options);
  inputs([&](Input& input) { joiner.Add(input); });
  return std::move(joiner).Finish(remarks);
}

}  // namespace cotail::table
