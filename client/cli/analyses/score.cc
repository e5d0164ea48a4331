#include <fmt/format.h>

#include <future>

#include "client/cli/analyses/cluster.h"
#include "client/cli/analyses/score_printer.h"
#include "client/cli/flags/command.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/input/dataset.h"
#include "client/cli/output/console.h"
#include "client/cli/output/layout.h"
#include "client/cli/output/sentences.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

class ScoreCommand : public Command {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Compares new rows with a fit: is each extreme, how rare is it, which cluster is nearest, "
        "and how near. The fit is a saved one, or is made now from a history. Scores come out as "
        "rows come in.",
        "cotail score today.csv --history rivers.csv -k 6\n"
        "cotail score - --session rivers --fit summer --server localhost:50051 \\\n"
        "      --extremes-only --format jsonl");
    flags.Section("Input");
    flags
        .Arguments("FILE",
                   "The new rows, with the fit's columns in any order; other columns are ignored. "
                   "- is standard input.",
                   &new_files_)
        .Required();
    flags.AddParsed("--history", "FILE", "A table of past rows to fit now. May be repeated.",
                    [this](const std::string& path) {
                      return ParseValue(path, {}, &history_.files.emplace_back());
                    });
    history_.DeclareRows(flags, "Instead, a session: the one that holds --fit, or one to fit now.");
    flags
        .AddParsed("--fit", "NAME", "A fit that `cotail cluster` or `cotail groups` has saved.",
                   NameParser(&saved_fit_))
        .Needs("--session")
        .Excludes("--last")
        .Excludes("--from")
        .Excludes("--to")
        .Excludes("--months");
    flags
        .Switch("--groups",
                "Fit as `cotail groups` does, and name the groups that are extreme in each row.",
                &of_groups_)
        .Excludes("--fit");
    AddOptionFlags(flags, request_.mutable_options(), "bootstrap");
    untouched_request_ = request_.SerializeAsString();

    flags.Section("Output");
    flags.Choice("--format",
                 {{"text", ScoreFormat::kText},
                  {"json", ScoreFormat::kJson},
                  {"jsonl", ScoreFormat::kJsonLines},
                  {"csv", ScoreFormat::kCsv}},
                 "Text for a person (default), one JSON object, one for each row, or CSV.",
                 &format_);
    flags.Switch("--extremes-only", "Print only the rows that are extreme.", &extremes_only_);
    history_.DeclareRest(flags);
  }

  absl::Status Run() override {
    COTAIL_RETURN_IF_ERROR(CheckFlags());
    // A file of new rows that is wrong should not wait for the fit. A pipe may have to.
    std::optional<RowSource> rows;
    if (new_files_.front() != "-") {
      COTAIL_ASSIGN_OR_RETURN(rows, OpenNewRows());
    }

    Dataset data(history_);
    COTAIL_RETURN_IF_ERROR(data.Explain(data.Open()));
    std::string fit = saved_fit_;
    std::optional<Cleanup> cleanup;
    if (fit.empty()) {
      fit = client::UniqueName("temporary-");
      if (!history_.session.empty()) cleanup.emplace([&] { DiscardFit(data, fit); });
      COTAIL_RETURN_IF_ERROR(data.Explain(Fit(data, fit)));
    }
    absl::StatusOr<client::Scorer> scorer =
        data.client().StartScoring(data.session(), fit, data.Call());
    COTAIL_RETURN_IF_ERROR(data.Explain(scorer.status()));

    if (!rows) {
      COTAIL_ASSIGN_OR_RETURN(rows, OpenNewRows());
    }
    return history_.server.Advise(rows->Explain(ScoreAll(*scorer, *rows, data.source())));
  }

 private:
  absl::Status CheckFlags() const {
    if (history_.files.empty() == history_.session.empty()) {
      return UsageError("give either --history FILE or --session NAME, to compare new rows with");
    }
    if (!saved_fit_.empty() && request_.SerializeAsString() != untouched_request_) {
      return UsageError("--fit has its options already, so it excludes -k and the like");
    }
    for (const api::Option& option : api::OptionsOf(*v1::ClusterOptions::descriptor())) {
      if (!of_groups_ || api::GivenValues(request_.options(), option).empty()) continue;
      if (std::ranges::count(api::OptionsOf(*v1::GroupsOptions::descriptor()), &option.field(),
                             [](const auto& known) { return &known.field(); }) == 0) {
        return UsageError("--groups excludes " + option.about.flag());
      }
    }
    std::vector<std::string> all_files = new_files_;
    all_files.insert(all_files.end(), history_.files.begin(), history_.files.end());
    COTAIL_RETURN_IF_ERROR(CheckStandardInput(all_files));
    return history_.Check();
  }

  // Beside a history file, --columns and --exclude describe both. Beside a session that is fitted
  // now, they pick among its columns, and the new rows follow by name.
  absl::StatusOr<RowSource> OpenNewRows() const {
    table::ReadOptions options = history_.read;
    if (!history_.session.empty() && saved_fit_.empty()) options.columns = options.exclude = {};
    return RowSource::Open(new_files_, options);
  }

  absl::Status Fit(const Dataset& data, const std::string& name) {
    if (of_groups_) return FitGroups(data, name);
    request_.set_save_fit(name);
    request_.set_replace_fit(true);
    request_.set_omit_assignments(true);
    COTAIL_ASSIGN_OR_RETURN(const client::Clustering fitted,
                            data.client().Cluster(data.WithSnapshot(request_), data.Call()));
    const v1::ClusterResult& result = fitted.result;
    if (result.has_sweep()) Note(ChoiceSentence(result));
    Tell(data.WarningsWith({result.warnings().begin(), result.warnings().end()}));
    return absl::OkStatus();
  }

  absl::Status FitGroups(const Dataset& data, const std::string& name) {
    v1::GroupsRequest request = data.WithSnapshot(v1::GroupsRequest());
    *request.mutable_options()->mutable_margin() = request_.options().margin();
    request.set_save_fit(name);
    request.set_replace_fit(true);
    COTAIL_ASSIGN_OR_RETURN(const client::Grouping fitted,
                            data.client().Groups(request, data.Call()));
    Tell(data.WarningsWith({fitted.result.warnings().begin(), fitted.result.warnings().end()}));
    return absl::OkStatus();
  }

  static void DiscardFit(const Dataset& data, const std::string& name) {
    Dataset::Discard("fit " + name, [&](const client::CallOptions& call) {
      return data.client().DeleteFit(data.session(), name, call);
    });
  }

  absl::Status ScoreAll(client::Scorer& scorer, RowSource& rows, const std::string& source) {
    const auto& columns = scorer.fit().sample().columns();
    COTAIL_RETURN_IF_ERROR(
        rows.Arrange({columns.begin(), columns.end()}, table::OtherColumns::kIgnore, "the fit"));
    ScorePrinter printer(format_, extremes_only_);
    printer.Begin(scorer.fit(), source);
    COTAIL_RETURN_IF_ERROR(ScoreBatches(scorer, rows, printer));
    if (printer.lacked_previous()) {
      Tell(
          {"Left the first new row unscored: it has no row to change from, and no time shows that "
           "it "
           "follows the fit's last. Send the row before it too."});
    }
    if (const auto gappy = printer.dropped_rows() - (printer.lacked_previous() ? 1 : 0);
        gappy > 0) {
      Tell(
          {fmt::format("Left {} unscored for a missing cell. A fit made with --missing "
                       "not-extreme scores such rows.",
                       Count(gappy, "new row"))});
    }
    return printer.End(warnings_);
  }

  // A large batch is scored while the next is read. A small one comes from a quiet pipe, whose
  // next rows an error should not wait for.
  absl::Status ScoreBatches(client::Scorer& scorer, RowSource& rows, ScorePrinter& printer) {
    constexpr std::size_t kLargeBatchBytes = std::size_t{1} << 18;
    const auto score = [&](v1::Batch batch) -> absl::Status {
      COTAIL_ASSIGN_OR_RETURN(const std::vector<v1::RowScore> scores,
                              scorer.Score(std::move(batch)));
      return printer.Add(scores);
    };
    for (std::future<absl::Status> earlier;;) {
      absl::StatusOr<std::optional<v1::Batch>> next = rows.Next();
      if (earlier.valid()) COTAIL_RETURN_IF_ERROR(earlier.get());
      Tell(rows.TakeWarnings());
      if (!next.ok() || !next->has_value()) return next.status();
      v1::Batch& batch = **next;
      if (history_.read.threads != 1 && batch.packed_values().size() >= kLargeBatchBytes) {
        earlier = std::async(std::launch::async, score, std::move(batch));
      } else {
        COTAIL_RETURN_IF_ERROR(score(std::move(batch)));
      }
    }
  }

  // At once, since a stream may never end.
  void Tell(const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) Warn(warnings_.emplace_back(warning));
  }

  std::vector<std::string> new_files_;
  DatasetFlags history_;
  std::string saved_fit_;
  v1::ClusterRequest request_;
  std::string untouched_request_;
  ScoreFormat format_ = ScoreFormat::kText;
  bool extremes_only_ = false;
  bool of_groups_ = false;
  std::vector<std::string> warnings_;
};

}  // namespace

std::unique_ptr<Command> MakeScoreCommand() { return std::make_unique<ScoreCommand>(); }

}  // namespace cotail::cli
