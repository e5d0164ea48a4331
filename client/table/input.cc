#include "client/table/input.h"

#include <algorithm>
#include <set>
#include <utility>

#include "client/table/where.h"

namespace cotail::table {

Input::Input(std::string name, const std::function<SourcePointer()>& open,
             const ReadOptions& options, bool name_in_remarks, std::vector<Remark>& remarks)
    : name_(std::move(name)),
      options_(options),
      name_in_remarks_(name_in_remarks),
      remarks_(remarks) {
  Run([&](std::vector<Remark>& own) { table_ = OpenTable(open(), options, own); });
}

Input::Input(std::string name, std::unique_ptr<Table> table, const ReadOptions& options,
             std::vector<Remark>& remarks, const Input* across)
    : name_(std::move(name)),
      options_(options),
      name_in_remarks_(across != nullptr && across->name_in_remarks_),
      reshaped_(across == nullptr),
      remarks_(remarks),
      table_(std::move(table)) {}

std::optional<Rows> Input::Next() {
  std::optional<Rows> rows;
  if (ended_) return rows;
  Run([&](std::vector<Remark>& own) {
    if (!checks_) SetConditions();
    rows = NextChecked();
    // One of several files may lack the series.
    if (!checks_ && !selection_.conditions.empty()) return TellNoMatch(own);
    if (!checks_) Fail("it has no rows of numbers");
    if (ended_ && selection_.owner.empty()) Findings().Report(own);
  });
  return rows;
}

CodeFindings Input::Findings() const {
  return checks_ && !reshaped_ ? checks_->Findings(table_->unit(), name_) : CodeFindings();
}

void Input::SetConditions() {
  const Heading& heading = table_->heading();
  if (heading.all_variables && !options_.where.empty())
    Fail("--where is for text and workbooks, and it is {}", heading.format);
  selection_.conditions = ConditionsOf(heading, options_);
  for (const Condition& condition : selection_.conditions) {
    if (std::ranges::count(selection_.variables, condition.column) > 0)
      Fail("--where: {} is used as a variable", Quoted(heading.columns[condition.column].name));
  }
}

void Input::TellNoMatch(std::vector<Remark>& remarks) const {
  std::string seen;
  for (const Condition& condition : selection_.conditions) {
    const Column& column = table_->heading().columns[condition.column];
    const std::set texts(column.texts.begin(), column.texts.end());
    if (!texts.empty())
      seen += fmt::format("; {} starts with {}", Quoted(column.name),
                          QuotedList({texts.begin(), texts.end()}));
  }
  if (!options_.join) Fail("no row matches --where{}", seen);
  Warn(remarks, "No row matches --where{}.", seen);
}

std::optional<Rows> Input::NextChecked() {
  std::optional<Rows> rows = ahead_ ? std::exchange(ahead_, {}) : table_->Next(selection_);
  ended_ = !rows;
  if (ended_) return rows;
  if (!checks_) checks_.emplace(table_->heading(), selection_, options_.missing, own_remarks_);
  // A row with a label of its own is an observation, whatever it adds up to.
  if (!checks_->Inspect(*rows) || table_->heading().is_exact ||
      (!rows->labels.empty() &&
       rows->labels.back().find_first_of("0123456789") != std::string::npos))
    return rows;
  ahead_ = table_->Next(selection_);
  ended_ = !ahead_;
  if (!ended_) return rows;
  Note(own_remarks_, "Skipped {} {}, the last, which holds the columns' totals.", table_->unit(),
       rows->lines.back());
  rows->KeepFirst(rows->rows - 1);
  return rows->rows > 0 ? rows : std::nullopt;
}

bool Input::NextTable() {
  Run([&](auto&) { ended_ = !table_->NextTable(); });
  checks_.reset();
  return !ended_;
}

void Input::PassRemarks() {
  for (Remark& remark : std::exchange(own_remarks_, {})) {
    if (name_in_remarks_) remark.text = name_ + ": " + remark.text;
    remarks_.push_back(std::move(remark));
  }
}

}  // namespace cotail::table
