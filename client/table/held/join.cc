#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>

#include "client/table/held/held_table.h"
#include "client/table/held/reshape.h"
#include "client/table/roles/roles.h"

namespace cotail::table {
namespace {

class Joiner {
 public:
  explicit Joiner(ReadOptions options) : options_(std::move(options)) {
    options_.keep_empty = true;
  }

  void Add(Input& input) {
    do {
      input.Run([&](std::vector<Remark>& own) { Select(input, own); });
      while (const std::optional<Rows> rows = input.Next())
        input.Run([&](auto&) { AddRows(*rows, input); });
      ++tables_;
    } while (input.NextTable());
  }

  std::unique_ptr<Table> Finish(std::vector<Remark>& remarks) && {
    const bool one_owner = CountOwners() == 1;
    const bool one_each = CountOwners() == owners_.size();
    for (std::size_t j = 0; j < owners_.size(); ++j) {
      std::string& name = heading_.columns[j].name;
      if (one_each || !one_owner)
        name = one_each ? owners_[j] : fmt::format("{} {}", owners_[j], name);
    }
    Note(remarks, "Joined {} into {} of {}.", PlainCount(tables_, "table"),
         PlainCount(gathering_.rows(), "row"), PlainCount(owners_.size(), "column"));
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
    if (selection.labels.empty() && !heading.all_variables)
      Fail("it has no times to join by; --label names the column that holds them");
    variables_ = NamesOf(heading, selection.variables);
    owner_.reset();
    file_ = OwnerNamedAfter(input.name());
    for (std::size_t j = 0; j < heading.columns.size(); ++j) {
      if (selection.verdicts[j].role == Role::kStation && selection.labels[0] != j)
        return selection.AddKey(j);
    }
  }

  void SetOwner(std::string_view owner, Input& input) {
    owner_ = owner;
    columns_.clear();
    for (std::size_t n = 0; n < variables_.size(); ++n) {
      columns_.push_back(gathering_.ColumnOf(*owner_ + Selection::kKeyMark + variables_[n]));
      if (columns_.back() < owners_.size()) continue;
      owners_.push_back(*owner_);
      const Column& column = input.table().heading().columns[input.selection().variables[n]];
      heading_.columns.push_back({.name = variables_[n], .place = column.place});
    }
  }

  void AddRows(const Rows& rows, Input& input) {
    const auto* values = reinterpret_cast<const double*>(rows.values.data());
    for (std::size_t i = 0; i < rows.rows; ++i) {
      const std::string_view label = rows.labels[i];
      const std::string_view time = label.substr(0, label.find(Selection::kKeyMark));
      const bool of_station = time.size() + 1 < label.size();
      const std::string_view owner = of_station ? label.substr(time.size() + 1) : file_;
      if (time.empty()) Fail("{} {}: the time is empty", input.table().unit(), rows.lines[i]);
      if (owner != owner_) SetOwner(owner, input);
      const std::size_t row = gathering_.RowOf(time);
      for (const std::size_t j : columns_) {
        const double value = *values++;
        double& cell = gathering_.At(row, j);
        // A station's files may overlap, where they agree.
        if (!std::isfinite(cell)) cell = value;
        if (cell == value || std::isnan(value)) continue;
        Fail("{} {}: {} has a second value for {}; {}--pivot reads a table with one value a row",
             input.table().unit(), rows.lines[i], Quoted(owner), Quoted(time),
             of_station ? "--exclude the station's column to set its files side by side, or " : "");
      }
    }
  }

  ReadOptions options_;
  Gathering gathering_{true, options_.rules};
  // Until the end, a column has its variable's name alone. Its station or file is its owner.
  Heading heading_{.format = "a join"};
  std::vector<std::string> owners_;
  std::size_t tables_ = 0;
  std::map<std::string, int> files_;
  std::filesystem::path last_path_;

  // Of the table being read.
  std::string file_;
  std::vector<std::string> variables_;
  std::optional<std::string> owner_;
  std::vector<std::size_t> columns_;
};

}  // namespace

std::unique_ptr<Table> Join(const EachInput& inputs, const ReadOptions& options,
                            std::vector<Remark>& remarks) {
  Joiner joiner(options);
  inputs([&](Input& input) { joiner.Add(input); });
  return std::move(joiner).Finish(remarks);
}

}  // namespace cotail::table
