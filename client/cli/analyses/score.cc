#include <fmt/format.h>

#include <algorithm>
#include <future>

#include "absl/strings/str_join.h"
#include "client/cli/analyses/cluster.h"
#include "client/cli/analyses/score_printer.h"
#include "client/cli/flags/command.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/input/dataset.h"
#include "client/cli/output/console.h"
#include "client/cli/output/fit_summary.h"
#include "client/cli/output/layout.h"
#include "cotail/api/errors.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

class ScoreCommand : public Command {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Compares new rows with a fit: is each extreme, how rare is it, which cluster is nearest, "
        "and how near. The fit is a saved one, a fit file, or is made now from a history. Scores "
        "come out as rows come in.",
        "cotail score today.csv --history rivers.csv -k 6\n"
        "cotail score - --fit-file rivers.fit --alert 0.005\n"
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
    Flag fit_file = flags.Add(
        "--fit-file", "FILE",
        "Instead, a fit that --write-fit or `cotail fits export` has written.", &fit_file_);
    for (const char* other : {"--history", "--session", "--last", "--from", "--to", "--months"})
      fit_file.Excludes(other);
    flags
        .Switch("--groups",
                "Fit as `cotail groups` does, and name the groups that are extreme in each row.",
                &of_groups_)
        .Excludes("--fit")
        .Excludes("--fit-file");
    AddOptionFlags(flags, request_.mutable_options(), "bootstrap");

    flags.Section("Output");
    flags.Choice("--format",
                 {{"text", ScoreFormat::kText},
                  {"json", ScoreFormat::kJson},
                  {"jsonl", ScoreFormat::kJsonLines},
                  {"csv", ScoreFormat::kCsv}},
                 "Text for a person (default), one JSON object, one for each row, or CSV.",
                 &output_.format);
    flags.Switch("--extremes-only", "Print only the rows that are extreme.",
                 &output_.extremes_only);
    flags
        .Add("--alert", "P",
             "Print only a line when an episode of rows rarer than P begins, and one when it ends. "
             "With 0.005, one ordinary row in 200 is that rare.",
             &output_.alert, Above(0).Below(1))
        .Excludes("--extremes-only");
    history_.DeclareRest(flags);
  }

  absl::Status Run() override {
    COTAIL_RETURN_IF_ERROR(CheckFlags());
    // A file of new rows that is wrong should not wait for the fit. A pipe may have to.
    const std::string& first = new_files_.front();
    std::optional<RowSource> rows;
    // So do periods, which go by the fit's tails.
    if (history_.read.every.empty() &&
        (history_.read.pivot.empty() ? first != "-" : table::CanReadAgain(first))) {
      COTAIL_ASSIGN_OR_RETURN(rows, OpenNewRows({}));
    }

    history_.FollowTails(request_.options().margin());
    history_.use = DatasetFlags::Use::kAnalyses;
    Dataset data(history_);
    absl::StatusOr<client::Scorer> scorer = StartScoring(data);
    COTAIL_RETURN_IF_ERROR(data.Explain(NameFitFile(scorer.status(), fit_file_)));
    const v1::Fit& fit = scorer->fit();
    const std::vector<std::string> columns(fit.sample().columns().begin(),
                                           fit.sample().columns().end());
    COTAIL_RETURN_IF_ERROR(CheckFit(fit));

    if (!rows) {
      history_.FollowTails(fit.has_grouping() ? fit.grouping().options().margin()
                                              : fit.options().margin());
      COTAIL_ASSIGN_OR_RETURN(rows, OpenNewRows(columns));
    }
    COTAIL_RETURN_IF_ERROR(rows->Arrange(columns, table::OtherColumns::kIgnore, "the fit"));
    ScorePrinter printer(output_, fit,
                         fit_file_.empty() ? data.source() : "the history of " + fit_file_);
    return history_.server.Advise(rows->Explain(ScoreAll(*scorer, *rows, printer)));
  }

 private:
  bool fits_now() const { return saved_fit_.empty() && fit_file_.empty(); }

  absl::Status CheckFlags() const {
    if (fit_file_.empty() && history_.files.empty() == history_.session.empty()) {
      return UsageError(
          "give either --history FILE, --session NAME or --fit-file FILE, to compare new rows "
          "with");
    }
    for (const api::Option& option : api::OptionsOf(*v1::ClusterOptions::descriptor())) {
      if (api::GivenValues(request_.options(), option).empty()) continue;
      if (!fits_now() && option.about.flag() != "--missing") {
        return UsageError(fmt::format("{} has its options already, so it excludes {} and the like",
                                      fit_file_.empty() ? "--fit" : "--fit-file",
                                      option.about.flag()));
      }
      if (!of_groups_) continue;
      if (std::ranges::count(api::OptionsOf(*v1::GroupsOptions::descriptor()), &option.field(),
                             [](const auto& known) { return &known.field(); }) == 0) {
        return UsageError("--groups excludes " + option.about.flag());
      }
    }
    std::vector<std::string> all_files = new_files_;
    all_files.insert(all_files.end(), history_.files.begin(), history_.files.end());
    all_files.push_back(fit_file_);
    COTAIL_RETURN_IF_ERROR(CheckStandardInput(all_files));
    return fit_file_.empty() ? history_.Check(true) : absl::OkStatus();
  }

  // Beside a history file, --columns and --exclude describe both. Beside a session that is fitted
  // now, they pick among its columns, and the new rows follow by name.
  absl::StatusOr<RowSource> OpenNewRows(const std::vector<std::string>& live_names) const {
    table::ReadOptions options = history_.read;
    options.live_names = live_names;
    options.live = true;
    if (!history_.session.empty() && saved_fit_.empty()) options.columns = options.exclude = {};
    return RowSource::Open(new_files_, options);
  }

  absl::StatusOr<client::Scorer> StartScoring(Dataset& data) {
    client::ScoreOptions options;
    if (!fit_file_.empty()) {
      COTAIL_ASSIGN_OR_RETURN(options.fit_file, ReadFitFile(fit_file_));
    }
    COTAIL_RETURN_IF_ERROR(fit_file_.empty() ? data.Open() : data.Connect());
    if (fits_now()) {
      COTAIL_RETURN_IF_ERROR(FitNow(data, options));
    } else {
      options.session = history_.session;
      options.fit = saved_fit_;
      options.missing = request_.options().margin().missing();
    }
    return data.client().StartScoring(std::move(options), data.Call());
  }

  // The fit comes back as a file, so that the server stores nothing. It is saved instead if it is
  // too large for a file, or the server too old to send one.
  absl::Status FitNow(Dataset& data, client::ScoreOptions& options) {
    v1::ClusterRequest clusters = request_;
    clusters.set_omit_assignments(true);
    v1::GroupsRequest groups;
    *groups.mutable_options()->mutable_margin() = request_.options().margin();
    const auto fit = [&] {
      return of_groups_ ? Fit<v1::GroupsResult>(data, groups, options)
                        : Fit<v1::ClusterResult>(data, clusters, options);
    };
    absl::Status status = fit();
    const bool is_too_large = api::DetailsOf(status).reason == "REFUSED_MESSAGE";
    if (status.ok() ? !options.fit_file.empty() : !is_too_large) return status;
    options.session = data.session();
    options.fit = data.NameTemporaryFit();
    return fit();
  }

  template <typename Result, typename Request>
  absl::Status Fit(const Dataset& data, Request request, client::ScoreOptions& options) {
    request.set_send_fit(options.fit.empty());
    request.set_save_fit(options.fit);
    request.set_replace_fit(!options.fit.empty());
    Result result;
    COTAIL_RETURN_IF_ERROR(data.client().Analyse(data.WithSnapshot(request), result, data.Call()));
    options.fit_file = absl::StrJoin(result.fit_file(), "");
    if (options.fit.empty() && options.fit_file.empty()) return absl::OkStatus();
    if constexpr (std::is_same_v<Result, v1::ClusterResult>) {
      if (result.has_sweep()) Note(ChoiceSentence(result));
    }
    Tell(data.WarningsWith({result.warnings().begin(), result.warnings().end()}));
    return absl::OkStatus();
  }

  absl::Status CheckFit(const v1::Fit& fit) {
    if (output_.alert && fit.rarest_probability() == 0)
      return absl::UnimplementedError("the server is too old for --alert; upgrade it");
    if (output_.alert && *output_.alert < fit.rarest_probability()) {
      Tell({fmt::format(
          "--alert {:g} asks more than the fit knows, so alerts may come more or less often than "
          "that. {}",
          *output_.alert, VouchingSentence(fit.rarest_probability()))});
    }
    if (fit.has_grouping() && fit.grouping().groups().empty() &&
        !fit.grouping().has_common_factor()) {
      Tell(
          {"The fit has no groups, so it calls no row extreme and names no columns. A fit of "
           "clusters does both."});
    }
    return absl::OkStatus();
  }

  absl::Status ScoreAll(client::Scorer& scorer, RowSource& rows, ScorePrinter& printer) {
    COTAIL_RETURN_IF_ERROR(ScoreBatches(scorer, rows, printer));
    if (printer.unchanged_rows() > 0) {
      Tell({fmt::format(
          "Left {} unscored for having no row to change from. The first new row has one only if "
          "its time follows the fit's last, and a later one if no hole in the times comes before "
          "it.",
          Count(printer.unchanged_rows(), "new row"))});
    }
    if (printer.gappy_rows() > 0) {
      Tell({fmt::format(
          "Left {} unscored for a missing cell. --missing not-extreme scores such rows.",
          Count(printer.gappy_rows(), "new row"))});
    }
    return printer.End(warnings_);
  }

  // One gap must not hide an incident.
  void TellOfHiddenExtremes(const std::vector<v1::RowScore>& scores) {
    const auto first = std::ranges::find_if(scores, &v1::RowScore::would_be_extreme);
    if (first == scores.end()) return;
    Tell({fmt::format(
        "A missing cell left {} unscored that would have been extreme, first {}. "
        "--missing not-extreme scores such rows.",
        Count(std::ranges::count_if(scores, &v1::RowScore::would_be_extreme), "new row"),
        NameOfRow(*first))});
  }

  // A large batch is scored while the next is read. A small one comes from a quiet pipe, whose
  // next rows an error should not wait for.
  absl::Status ScoreBatches(client::Scorer& scorer, RowSource& rows, ScorePrinter& printer) {
    constexpr std::size_t kLargeBatchBytes = std::size_t{1} << 18;
    const auto score = [&](v1::Batch batch) -> absl::Status {
      COTAIL_ASSIGN_OR_RETURN(const std::vector<v1::RowScore> scores,
                              scorer.Score(std::move(batch)));
      TellOfHiddenExtremes(scores);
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
  std::string fit_file_;
  v1::ClusterRequest request_;
  ScoreOutput output_;
  bool of_groups_ = false;
  std::vector<std::string> warnings_;
};

}  // namespace

std::unique_ptr<Command> MakeScoreCommand() { return std::make_unique<ScoreCommand>(); }

}  // namespace cotail::cli
