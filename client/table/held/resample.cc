#include <utility>

#include "client/table/held/periods.h"
#include "client/table/held/reshape.h"
#include "client/table/measures.h"
#include "client/table/roles/roles.h"

namespace cotail::table {
namespace {

class Resampled final : public Table {
 public:
  Resampled(NextInput next, const ReadOptions& options, bool is_live, std::vector<Remark>& remarks)
      : next_(std::move(next)), options_(options), is_live_(is_live), remarks_(remarks) {
    options_.keep_empty = true;
    // There, they pick from the reshaped table.
    if (options.transpose || !options.pivot.empty())
      options_.columns = options_.exclude = options_.label = options_.where = {};
    Select();
    ReadToPause();
    for (std::size_t j = 0; j < columns_.size(); ++j)
      heading_.columns[j].empty = !input_ && held_->heading().columns[j].empty;
  }

  const Heading& heading() const override { return heading_; }
  const char* unit() const override { return "period"; }

  std::optional<Rows> Next(const Selection& selection) override {
    std::optional<Rows> rows;
    while (!(rows = held_->Next(selection)) && input_) ReadToPause();
    if (rows) {
      for (std::int64_t& line : rows->lines) line = ++rows_;
    }
    return rows;
  }

 private:
  // Opens the next input, if there is one. The first settles the variables.
  void Select() {
    input_.reset();
    input_ = next_();
    if (!input_) return;
    input_->Run([&](std::vector<Remark>& own) {
      const Heading& heading = input_->table().heading();
      Selection& selection = input_->selection() = SelectRoles(heading, options_, own, {names_});
      if (!names_.empty())
        MatchVariables(heading, names_, OtherColumns::kRefuse, first_, selection);
      if (options_.rules.same_measures)
        measures_.Check(Understand(heading, selection), input_->name());
      if (!names_.empty()) {
        periods_.advice = {
            {" If the files are of different places, {} sets them side by side.", "--join"}};
        return;
      }
      first_ = input_->name();
      names_ = NamesOf(heading, selection.variables);
      heading_ = {{}, heading.named, heading.line, heading.format, true, true};
      for (const std::size_t j : selection.variables) {
        const Column& column = heading.columns[j];
        heading_.columns.push_back(
            {.name = names_[columns_.size()], .place = column.place, .measure = column.measure});
        columns_.push_back(columns_.size());
      }
      periods_.advice = AdviseOnSeries(heading, selection);
    });
    AddSeriesKey(input_->table().heading(), options_.rules, input_->selection());
    periods_.NextTable();
  }

  // The time of a label, whose key tells if the periods mix several series.
  std::string_view TimeOf(std::string_view label) {
    const std::size_t mark = label.find(Selection::kKeyMark);
    if (mark == std::string_view::npos) return label;
    const std::string_view key = label.substr(mark + 1);
    if (key_.empty()) key_ = key;
    if (!key.empty() && key != key_) periods_.SuspectSeries(key_, key);
    return label.substr(0, mark);
  }

  void ReadToPause() {
    while (input_) {
      const std::optional<Rows> rows = input_->Next();
      if (!rows) {
        Select();
        continue;
      }
      const auto* values = reinterpret_cast<const double*>(rows->values.data());
      input_->Run([&](auto&) {
        if (rows->labels.empty()) Fail("it has no times for --every");
        for (std::size_t i = 0; i < rows->rows; ++i) {
          periods_.Add(TimeOf(rows->labels[i]), columns_, values + i * columns_.size(),
                       input_->table().unit(), rows->lines[i]);
        }
      });
      if (is_live_ && periods_.HasClosed()) break;
    }
    held_ = periods_.Take(heading_, !input_, remarks_);
  }

  NextInput next_;
  ReadOptions options_;
  bool is_live_;
  std::vector<Remark>& remarks_;
  Periods periods_{options_};
  std::unique_ptr<Input> input_;  // Null at the end.
  std::string first_;
  std::string key_;  // Of the first series.
  Measures measures_;
  std::vector<std::string> names_;
  std::vector<std::size_t> columns_;
  Heading heading_;
  std::unique_ptr<Table> held_;
  std::int64_t rows_ = 0;
};

}  // namespace

std::unique_ptr<Table> Resample(NextInput next, const ReadOptions& options, bool is_live,
                                std::vector<Remark>& remarks) {
  return std::make_unique<Resampled>(std::move(next), options, is_live, remarks);
}

}  // namespace cotail::table
