#include "client/table/reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "client/table/inputs.h"
#include "client/table/repeated_times.h"
#include "client/table/roles/roles.h"

namespace cotail::table {
namespace {

// What to do if times repeat within a table. Empty unless a column could tell its stations apart.
std::string AdviseOnStations(const Heading& heading, const Selection& selection) {
  std::string list;
  for (const std::size_t j : selection.labels) list += fmt::format("{},", j + 1);
  const std::size_t value = selection.variables[0];
  for (const Role role : {Role::kStation, Role::kCoordinate, Role::kName}) {
    for (std::size_t j = 0; j < heading.columns.size(); ++j) {
      if (selection.verdicts[j].role != role ||
          (role == Role::kName && heading.columns[j].kind != Cell::kText))
        continue;
      return fmt::format(
          "so it may hold several series, one below the other. --pivot {}{},{} gives a column of "
          "{} "
          "for each {}{}.",
          list, j + 1, value + 1, Quoted(heading.columns[value].name),
          Quoted(heading.columns[j].name),
          role == Role::kStation ? ", and --join does so for every variable" : "");
    }
  }
  return "";
}

}  // namespace

struct Reader::State {
  // Rows from `row` on stand on consecutive lines of a file.
  struct LineRun {
    std::int64_t row;
    std::int64_t line;
    std::size_t file;
  };

  State(std::vector<std::string> paths, ReadOptions given, Tape* tape)
      : inputs(std::move(paths), std::move(given), tape, remarks), options(inputs.options()) {}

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
      std::string advice = AdviseOnStations(input->table().heading(), input->selection());
      watching = HasTimes() && (inputs.paths().size() > 1 || !advice.empty());
      times.StartFile(input->name(), std::move(advice));
    }
    if (const auto warning = watching ? times.Add(batch.labels) : std::nullopt)
      Warn(remarks, "{}", *warning);
  }

  std::vector<Remark> remarks;
  Inputs inputs;
  const ReadOptions& options;
  std::unique_ptr<Input> input;

  Known known;
  OtherColumns others = OtherColumns::kRefuse;
  std::string owner;
  Understanding understanding;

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
  return CatchFailure([&]() -> absl::StatusOr<std::unique_ptr<Reader>> {
    auto state = std::make_unique<State>(std::move(paths), std::move(options), tape);
    state->OpenNext();
    state->SelectFirst();
    state->understanding = Understand(state->input->table().heading(), state->input->selection());
    state->understanding.has_times = state->HasTimes();
    return std::unique_ptr<Reader>(new Reader(std::move(state)));
  });
}

const std::vector<std::string>& Reader::columns() const { return state_->known.variables; }

const Understanding& Reader::understanding() const { return state_->understanding; }

absl::Status Reader::Arrange(std::vector<std::string> names, OtherColumns others,
                             std::string owner) {
  return CatchFailure([&] {
    State& state = *state_;
    state.known.variables = std::move(names);
    state.others = others;
    state.owner = std::move(owner);
    state.Match();
    return absl::OkStatus();
  });
}

absl::StatusOr<std::optional<Batch>> Reader::Next() {
  return CatchFailure([&]() -> absl::StatusOr<std::optional<Batch>> {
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

std::vector<Remark> Reader::TakeRemarks() { return std::exchange(state_->remarks, {}); }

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
