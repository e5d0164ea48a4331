#include "client/table/reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "client/table/input.h"
#include "client/table/pivot.h"
#include "client/table/roles.h"

namespace cotail::table {

struct Reader::State {
  // Rows from `row` on stand on consecutive lines of a file.
  struct LineRun {
    std::int64_t row;
    std::int64_t line;
    std::size_t file;
  };

  void OpenNext() {
    input.reset();
    input.emplace(paths[next_path++], options, &bytes_read, paths.size() > 1, remarks);
  }

  void OpenPivot() {
    auto pivot = std::make_unique<Pivot>();
    while (next_path < paths.size()) {
      OpenNext();
      pivot->Add(*input, options.pivot);
    }
    pivot->Finish(remarks);
    std::string name = paths.size() == 1 ? input->name() : "the input";
    options.missing.clear();
    input.emplace(std::move(name), std::move(pivot), options, remarks);
  }

  // The first file settles the variables, and later ones are matched to it.
  void Select() {
    const Heading& heading = input->table().heading();
    places.push_back(fmt::format("{}, {}", input->name(), input->table().unit()));
    input->Run([&](std::vector<Remark>& own) {
      std::vector<Remark> repeated;
      input->selection() = SelectRoles(heading, options, columns.empty() ? own : repeated);
      if (!columns.empty())
        return MatchVariables(heading, columns, others, owner, input->selection());
      columns = NamesOf(heading, input->selection().variables);
      owner = input->name();
    });
  }

  std::vector<std::string> paths;
  ReadOptions options;
  std::size_t next_path = 0;
  std::uint64_t bytes_read = 0;
  std::vector<Remark> remarks;
  std::optional<Input> input;

  std::vector<std::string> columns;
  OtherColumns others = OtherColumns::kRefuse;
  std::string owner;

  std::int64_t rows = 0;
  std::vector<std::string> places;  // For each file: "flow.csv, line".
  std::vector<LineRun> runs;
};

Reader::Reader(std::unique_ptr<State> state) : state_(std::move(state)) {}
Reader::~Reader() = default;

absl::StatusOr<std::unique_ptr<Reader>> Reader::Open(std::vector<std::string> paths,
                                                     ReadOptions options) {
  return CatchFailure([&]() -> absl::StatusOr<std::unique_ptr<Reader>> {
    if (paths.empty()) Fail("there is no file to read");
    for (const std::string& path : paths) {
      std::error_code error;
      if (path != "-" && !std::filesystem::exists(path, error) && !error)
        return absl::NotFoundError(path + ": No such file or directory");
    }
    auto state = std::make_unique<State>();
    state->paths = std::move(paths);
    state->options = std::move(options);
    state->options.pivot.empty() ? state->OpenNext() : state->OpenPivot();
    state->Select();
    return std::unique_ptr<Reader>(new Reader(std::move(state)));
  });
}

const std::vector<std::string>& Reader::columns() const { return state_->columns; }

absl::Status Reader::Arrange(std::vector<std::string> names, OtherColumns others,
                             std::string owner) {
  return CatchFailure([&] {
    State& state = *state_;
    state.input->Run([&](std::vector<Remark>&) {
      MatchVariables(state.input->table().heading(), names, others, owner,
                     state.input->selection());
    });
    state.columns = std::move(names);
    state.others = others;
    state.owner = std::move(owner);
    return absl::OkStatus();
  });
}

absl::StatusOr<std::optional<Batch>> Reader::Next() {
  return CatchFailure([&]() -> absl::StatusOr<std::optional<Batch>> {
    State& state = *state_;
    std::optional<Rows> rows;
    while (!state.input || !(rows = state.input->Next())) {
      if (state.next_path == state.paths.size()) return std::optional<Batch>();
      state.OpenNext();
      state.Select();
    }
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

std::uint64_t Reader::bytes_read() const { return state_->bytes_read; }

std::optional<std::uint64_t> Reader::total_bytes() const {
  std::uint64_t total = 0;
  for (const std::string& path : state_->paths) {
    std::error_code error;
    total += std::filesystem::file_size(path, error);
    if (error || path == "-") return std::nullopt;
  }
  return total;
}

}  // namespace cotail::table
