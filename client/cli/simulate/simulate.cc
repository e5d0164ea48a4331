#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <filesystem>
#include <iterator>

#include "absl/time/civil_time.h"
#include "client/cli/flags/command.h"
#include "client/cli/output/console.h"
#include "client/cli/output/layout.h"
#include "client/cli/output/result_file.h"
#include "client/cli/process/process.h"
#include "client/cli/simulate/model.h"
#include "client/table/csv_writer.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

std::string TrueGroupsCsv(const NamedModel& model) {
  table::CsvWriter csv;
  csv.Text("group").Text("column").EndRow();
  std::int64_t number = 0;
  for (const auto& group : model.model.groups()) {
    ++number;
    for (const std::size_t j : group) csv.Integer(number).Text(model.names[j]).EndRow();
  }
  return csv.Take();
}

class SimulateCommand : public Command {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Writes a table whose groups are known, as CSV. The samples are exact, and every column "
        "is unit Frechet. It needs no server.",
        "cotail simulate --group 1-5 --group 6-8 --chi 0.6 | cotail cluster -\n"
        "cotail simulate --group 1-40 --group 41-100 -o table.csv --truth groups.csv\n"
        "cotail simulate --variogram gamma.csv --moments");
    flags.Section("The model");
    model_.Declare(flags);
    flags.Add("--seed", "N", "Fixes the random variogram and the rows. Default: 0.", &seed_);

    flags.Section("Output");
    flags.Add("--rows", "N", "The number of rows. Default: 10000.", &rows_, AtLeast(1));
    flags.AddParsed("--start-date", "DATE", "Adds a column of days from this one, as 2001-12-31.",
                    [this](const std::string& text) {
                      return text.size() == 10 && absl::ParseCivilTime(text, &start_date_.emplace())
                                 ? absl::OkStatus()
                                 : absl::InvalidArgumentError("must be a date such as 2001-12-31");
                    });
    flags.Add("--digits", "N", "Rounds to this many significant digits. Default: no rounding.",
              &digits_, AtLeast(1).AtMost(17));
    flags.Add("-o,--output", "FILE.csv", "Where the table goes. Default: standard output.",
              &output_);
    truth_.Declare(flags, "--truth", "FILE.csv", "Also writes each group's columns.");
    flags.Switch("--moments",
                 "Prints a husler-reiss model's Sigma and mu, and whether the condition of the "
                 "paper's theorem holds. The table is then written only with --output.",
                 &moments_);
    flags
        .Choice("--format", {{"text", Format::kText}, {"json", Format::kJson}},
                "For --moments: text for a person (default), or one JSON object.", &format_)
        .Needs("--moments");
    flags.Add("--threads", "N", "The most threads to use. The output does not depend on it.",
              &threads_, AtLeast(1));
  }

  absl::Status Run() override {
    if (output_ == "-") output_.clear();
    COTAIL_RETURN_IF_ERROR(CheckFlags());
    LimitThreads(threads_);
    COTAIL_RETURN_IF_ERROR(truth_.Open({model_.variogram_path(), output_}));
    if (!output_.empty()) {
      COTAIL_ASSIGN_OR_RETURN(file_, table::OutputFile::Create(output_));
    }
    COTAIL_ASSIGN_OR_RETURN(const NamedModel model, model_.Build(seed_));
    if (start_date_ && std::ranges::count(model.names, "date") > 0) {
      return UsageError("--start-date adds a column named date, but there is one already");
    }
    // First, since a reader of the table may stop early.
    if (truth_.is_wanted()) COTAIL_RETURN_IF_ERROR(truth_.Write(TrueGroupsCsv(model)));
    if (file_ || !moments_) COTAIL_RETURN_IF_ERROR(WriteTable(model));
    return moments_ ? PrintMoments(model, model.model.Moments(), format_) : absl::OkStatus();
  }

 private:
  absl::Status CheckFlags() const {
    if (moments_ && model_.family() != core::Family::kHuslerReiss) {
      return UsageError("--moments is for --model husler-reiss only");
    }
    std::error_code ignored;
    if (std::filesystem::equivalent(output_, model_.variogram_path(), ignored)) {
      return UsageError("--output would replace " + output_ + ", the variogram");
    }
    return absl::OkStatus();
  }

  std::string RowsCsv(const core::Model& model, std::int64_t first, std::int64_t count) const {
    const core::Matrix rows = model.Sample(count, seed_, first);
    fmt::memory_buffer text;
    const auto end = std::back_inserter(text);
    for (std::int64_t i = 0; i < count; ++i) {
      if (start_date_) fmt::format_to(end, "{},", absl::FormatCivilTime(*start_date_ + first + i));
      for (const double y : rows.row(i)) {
        digits_ ? fmt::format_to(end, "{:.{}g},", y, *digits_) : fmt::format_to(end, "{},", y);
      }
      text[text.size() - 1] = '\n';
    }
    return fmt::to_string(text);
  }

  absl::Status Write(const std::string& text) { return file_ ? file_->Write(text) : Print(text); }

  // In rounds of pieces, so that threads share the formatting too and memory stays bounded.
  absl::Status WriteTable(const NamedModel& model) {
    constexpr std::int64_t kPiecesPerRound = 64;
    table::CsvWriter header;
    if (start_date_) header.Text("date");
    for (const std::string& name : model.names) header.Text(name);
    header.EndRow();
    COTAIL_RETURN_IF_ERROR(Write(header.Take()));

    const std::int64_t piece_rows = 1 + 10000 / std::ssize(model.names);
    for (std::int64_t done = 0; done < rows_;) {
      if (file_) ShowProgress("simulating: " + Percent(1.0 * done / rows_));
      const std::int64_t round = std::min(rows_ - done, kPiecesPerRound * piece_rows);
      std::vector<std::string> pieces(kPiecesPerRound);
      tbb::parallel_for(std::int64_t{0}, round, piece_rows, [&](std::int64_t at) {
        pieces[at / piece_rows] = RowsCsv(model.model, done + at, std::min(piece_rows, round - at));
      });
      for (const std::string& piece : pieces) COTAIL_RETURN_IF_ERROR(Write(piece));
      done += round;
    }
    return file_ ? file_->Commit() : absl::OkStatus();
  }

  ModelFlags model_;
  std::uint64_t seed_ = 0;
  std::int64_t rows_ = 10000;
  std::optional<absl::CivilDay> start_date_;
  std::optional<int> digits_;
  std::string output_;
  std::optional<table::OutputFile> file_;
  ResultFile truth_;
  bool moments_ = false;
  Format format_ = Format::kText;
  int threads_ = 0;
};

}  // namespace

std::unique_ptr<Command> MakeSimulateCommand() { return std::make_unique<SimulateCommand>(); }

}  // namespace cotail::cli
