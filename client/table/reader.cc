#include "client/table/reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "client/table/adviser.h"
#include "client/table/inputs.h"
#include "client/table/measures.h"
#include "client/table/repeated_times.h"
#include "client/table/roles/roles.h"

namespace cotail::table {

struct Reader::State {
  // Rows from `row` on stand on consecutive lines of a file.
  struct LineRun {
    std::int64_t row;
    std::int64_t line;
    std::size_t file;
  };

  State(std::vector<std::string> paths, ReadOptions given, Tape* tape)
      : inputs(std::move(paths), std::move(given), tape, remarks),
        options(inputs.options()),
        times(options.adviser) {}

  // Returns false after the last file.
  bool OpenNext() {
    input.reset();
    input = inputs.Next();
    if (input) places.push_back(fmt::format("{}, {}", input->name(), input->table().unit()));
    return input != nullptr;
  }

  // The first file settles the variables, and later ones are matched to it.
  void SelectFirst() {
    const Heading& heading = input->table().heading();
    if (!options.keep_empty) known.empty = inputs.FindEmpty(heading);
    input->Run([&](auto& own) { input->selection() = SelectRoles(heading, options, own, known); });
    known.variables = NamesOf(heading, input->selection().variables);
    owner = input->name();
  }

  void Match() {
    const Heading& heading = input->table().heading();
    input->Run([&](auto&) {
      std::vector<Remark> repeated;
      input->selection() = SelectRoles(heading, options, repeated, known);
      // Without names, an empty column may be holding its place.
      if (!heading.named && input->selection().variables.size() < known.variables.size())
        input->selection() =
            SelectRoles(heading, options, repeated, {known.variables, std::set<std::string>()});
      MatchVariables(heading, known.variables, others, owner, input->selection());
      if (options.rules.same_measures)
        measures.Check(Understand(heading, input->selection()), input->name());
    });
  }

  bool HasTimes() const {
    const Selection& selection = input->selection();
    return input->table().heading().all_variables ||
           (!selection.labels.empty() &&
            (selection.verdicts[selection.labels[0]].role == Role::kTime ||
             !options.label.empty()));
  }

  void WatchTimes(const Rows& batch) {
    if (runs.empty() || runs.back().file != places.size() - 1) {
      std::vector<Advice> advice = AdviseOnSeries(input->table().heading(), input->selection());
      watching = HasTimes() && (inputs.paths().size() > 1 || !advice.empty());
      times.StartFile(input->name(), std::move(advice));
    }
    if (auto warning = watching ? times.Add(batch.labels) : std::nullopt)
      remarks.push_back(*std::move(warning));
  }

  std::vector<Remark> remarks;
  Inputs inputs;
  const ReadOptions& options;
  std::unique_ptr<Input> input;

  Known known;
  OtherColumns others = OtherColumns::kRefuse;
  std::string owner;
  Understanding understanding;

  Measures measures;
  RepeatedTimes times;
  bool watching = false;
  std::int64_t rows = 0;
  std::vector<std::string> places;  // For each file: "flow.csv, line".
  std::vector<LineRun> runs;
};

bool CanReadAgain(const std::string& path) {
  std::error_code error;
  return path != "-" && (std::filesystem::is_regular_file(path, error) ||
                         std::filesystem::is_directory(path, error));
}

Reader::Reader(std::unique_ptr<State> state) : state_(std::move(state)) {}
Reader::~Reader() = default;

absl::StatusOr<std::unique_ptr<Reader>> Reader::Open(std::vector<std::string> paths,
                                                     ReadOptions options, Tape* tape) {
  if (!options.adviser) options.adviser = std::make_shared<Adviser>(paths, options);
  const std::shared_ptr<Adviser> adviser = options.adviser;
  return adviser->Catch([&]() -> absl::StatusOr<std::unique_ptr<Reader>> {
    auto state = std::make_unique<State>(std::move(paths), std::move(options), tape);
    state->OpenNext();
    state->SelectFirst();
    state->understanding = Understand(state->input->table().heading(), state->input->selection());
    state->understanding.has_times = state->HasTimes();
    state->measures.Check(state->understanding, state->input->name());
    return std::unique_ptr<Reader>(new Reader(std::move(state)));
  });
}

const std::vector<std::string>& Reader::columns() const { return state_->known.variables; }

const Understanding& Reader::understanding() const { return state_->understanding; }

absl::Status Reader::Arrange(std::vector<std::string> names, OtherColumns others,
                             std::string owner) {
  State& state = *state_;
  state.options.adviser->Expect(
      [names, others](Reader& trial) { return trial.Arrange(names, others, "").ok(); });
  return state.options.adviser->Catch([&] {
    state.known.variables = std::move(names);
    state.others = others;
    state.owner = std::move(owner);
    state.Match();
    return absl::OkStatus();
  });
}

absl::Status Reader::RefuseOneColumn(const std::string& seen) {
  Adviser& adviser = *state_->options.adviser;
  std::vector<Advice> advice = {{"; {} sets its tables, stations or files side by side", "--join"}};
  for (Advice& each :
       AdviseOnSeries(state_->input->table().heading(), state_->input->selection())) {
    if (each.flag == "--pivot")
      advice.push_back({"; {} gives each series a column", each.flag, each.value});
  }
  adviser.Expect([](const Reader& trial) { return trial.columns().size() > 1; });
  absl::Status status = adviser.Word(Failure{absl::FailedPreconditionError(seen), advice});
  adviser.Expect(nullptr);
  if (status.message() != seen || state_->options.join) return status;
  return adviser.Word(Failure{status, {{"; give more such files, with {}", "--join"}}});
}

absl::StatusOr<std::optional<Batch>> Reader::Next() {
  return state_->options.adviser->Catch([&]() -> absl::StatusOr<std::optional<Batch>> {
    State& state = *state_;
    std::optional<Rows> rows;
    while (!state.input || !(rows = state.input->Next())) {
      if (!state.OpenNext()) return std::optional<Batch>();
      state.Match();
    }
    state.WatchTimes(*rows);
    const std::size_t file = state.places.size() - 1;
    for (const std::int64_t line : rows->lines) {
      const State::LineRun* last = state.runs.empty() ? nullptr : &state.runs.back();
      if (last == nullptr || last->file != file || line - last->line != state.rows - last->row)
        state.runs.push_back({state.rows, line, file});
      ++state.rows;
    }
    return std::optional<Batch>(std::move(static_cast<Batch&>(*rows)));
  });
}

std::vector<Remark> Reader::TakeRemarks() {
  return state_->options.adviser->Word(std::exchange(state_->remarks, {}));
}

std::string Reader::Locate(std::int64_t row) const {
  const auto& run = *--std::ranges::upper_bound(state_->runs, row, {}, &State::LineRun::row);
  return fmt::format("{} {}", state_->places[run.file], run.line + row - run.row);
}

std::uint64_t Reader::bytes_read() const { return state_->inputs.bytes_read(); }

std::optional<std::uint64_t> Reader::total_bytes() const {
  std::uint64_t total = 0;
  for (const std::string& path : state_->inputs.paths()) {
    std::error_code error;
    total += std::filesystem::file_size(path, error);
    if (error || path == "-") return std::nullopt;
  }
  return total;
}

}  // namespace cotail::table
