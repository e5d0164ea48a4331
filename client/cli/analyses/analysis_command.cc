// The command of any analysis, on files or a session.

#include <algorithm>
#include <deque>

#include "absl/strings/str_join.h"
#include "client/cli/analyses/analysis.h"
#include "client/cli/flags/command.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/input/dataset.h"
#include "client/cli/output/advice.h"
#include "client/cli/output/console.h"
#include "client/cli/output/fit_summary.h"
#include "client/cli/output/map_files.h"
#include "client/cli/output/result_file.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

class AnalysisCommand : public Command {
 public:
  explicit AnalysisCommand(const api::Rpc& rpc)
      : analysis_(AnalysisOf(rpc)),
        request_(api::NewMessage(*rpc.input_type())),
        result_(api::NewMessage(api::ResultTypeOf(rpc))),
        own_flags_(analysis_.own_flags ? analysis_.own_flags() : nullptr) {}

  void Declare(Flags& flags) override {
    flags.Describe(analysis_.description, analysis_.examples);
    flags.Section("Input");
    flags.Arguments("FILE",
                    "A table with a row for each observation and a column for each variable, or - "
                    "for standard input. Several files are read as one table.",
                    &input_.files);
    input_.DeclareRows(flags, "Analyse a session on the server instead of files.");
    if (own_flags_) own_flags_->Declare(flags);
    AddOptionFlags(flags, &api::Mutable(*request_, "options"));
    flags.Section("Output");
    for (const FileFlag& file : analysis_.files) {
      files_.emplace_back().Declare(flags, file.flag, file.value_name, file.help);
    }
    if (analysis_.has_homes) {
      assignments_.Declare(flags, "--assignments", "FILE",
                           "Write where each column belongs, counted from 0 as in JSON: as .csv, "
                           "as .geojson, or as .nc on the input's grid.");
      episodes_.Declare(
          flags, "--episodes", "FILE.csv",
          "Write every episode: its start, end, peak and size, and the columns that took part.");
    }
    origin_.command = report::ShellCommand(flags.typed());
    page_.Declare(flags, "--report", "FILE.html",
                  "Write a page with charts, which needs no network.");
    if (analysis_.has_maps) {
      const char* help =
          "Put the columns on a map, from a table headed column, longitude, latitude and perhaps "
          "name.";
      flags.Add("--locations", "FILE", help, &locations_.path);
    }
    if (request_->GetDescriptor()->FindFieldByName("save_fit") != nullptr) {
      const char* help = "Keep the fit in the session, for `cotail score`.";
      flags.AddParsed("--save-fit", "NAME", help, NameParser(&fit_name_)).Needs("--session");
      flags.Switch("--replace-fit", "Let it replace a fit of that name.", &replace_fit_)
          .Needs("--save-fit");
      fit_file_.Declare(
          flags, "--write-fit", "FILE",
          "Write the fit to a file, for `cotail score --fit-file` or `cotail fits import`.");
    }
    AddFormatFlag(flags, &format_);
    input_.DeclareRest(flags);
  }

  absl::Status Run() override {
    COTAIL_RETURN_IF_ERROR(input_.Check());
    if (analysis_.check) COTAIL_RETURN_IF_ERROR(analysis_.check(*request_));
    if (own_flags_) COTAIL_RETURN_IF_ERROR(own_flags_->Check(input_.read.columns));
    COTAIL_RETURN_IF_ERROR(OpenFiles());
    input_.FollowTails(api::Get<v1::MarginOptions>(api::Get(*request_, "options"), "margin"));
    const bool needs_cells = page_.is_wanted() || fit_file_.is_wanted() ||
                             (analysis_.reads_cells && analysis_.reads_cells(*request_));
    input_.use = needs_cells ? DatasetFlags::Use::kAnalyses : DatasetFlags::Use::kRanksOnce;
    Dataset data(input_);
    absl::Status status = data.Open();
    if (status.ok()) status = Analyse(data);
    return data.Explain(status);
  }

 private:
  // Whatever can fail comes before the table is read.
  absl::Status OpenFiles() {
    if (!locations_.path.empty() && !page_.is_wanted() && !assignments_.is_wanted()) {
      return UsageError(std::string("--locations needs --report") +
                        (analysis_.has_homes ? " or --assignments" : ""));
    }
    COTAIL_RETURN_IF_ERROR(assignments_.ChooseFormat(input_.read));
    std::vector<ResultFile*> outputs = {&page_, &fit_file_, &assignments_, &episodes_};
    for (ResultFile& file : files_) outputs.push_back(&file);
    std::vector<std::string> taken = input_.files;
    taken.push_back(locations_.path);
    for (ResultFile* file : outputs) {
      COTAIL_RETURN_IF_ERROR(file->Open(taken));
      taken.push_back(file->path());
    }
    if (locations_.path.empty()) return absl::OkStatus();
    COTAIL_ASSIGN_OR_RETURN(locations_, report::ReadLocations(locations_.path));
    return absl::OkStatus();
  }

  absl::Status DescribeOrigin(const Dataset& data) {
    origin_.source = data.source();
    origin_.notes = data.notes();
    origin_.warnings = data.WarningsWith({});
    if (!locations_.path.empty()) return AddLocations(locations_, data.columns(), origin_);
    if (data.understanding() != nullptr) {
      origin_.locations = report::LocationsOf(*data.understanding());
    }
    return absl::OkStatus();
  }

  absl::Status Analyse(const Dataset& data) {
    COTAIL_RETURN_IF_ERROR(DescribeOrigin(data));
    COTAIL_RETURN_IF_ERROR(assignments_.Check(data.columns(), origin_.locations));
    api::Message& request = *request_;
    if (own_flags_) COTAIL_RETURN_IF_ERROR(own_flags_->Fill(data, request));
    api::Mutable<v1::Snapshot>(request, "snapshot") = data.snapshot();
    api::SetNumber(request, api::FieldOf(request, "threads"), input_.read.threads);
    const auto switch_on = [&](const char* field) {
      request.GetReflection()->SetBool(&request, &api::FieldOf(request, field), true);
    };
    if (!fit_name_.empty()) api::SetText(request, api::FieldOf(request, "save_fit"), fit_name_);
    if (replace_fit_) switch_on("replace_fit");
    if (fit_file_.is_wanted()) switch_on("send_fit");
    if (episodes_.is_wanted()) switch_on("send_catalogue");
    COTAIL_RETURN_IF_ERROR(data.client().Analyse(request, *result_, data.Call()));
    const View view = analysis_.view(*result_);

    // Neither a file that fails nor a closed output costs the other results.
    absl::Status status;
    for (std::size_t n = 0; n < files_.size(); ++n) {
      if (!files_[n].is_wanted()) continue;
      status.Update(files_[n].Write(analysis_.files[n].contents(*result_)));
    }
    if (assignments_.is_wanted()) {
      status.Update(assignments_.WriteHomes(view, data.columns(), origin_.locations));
    }
    if (episodes_.is_wanted()) status.Update(WriteCatalogue(view));
    const absl::Status printed =
        format_ == Format::kJson
            ? PrintJson(analysis_, *result_, data.WarningsWith({}))
            : Print(ViewText(view, data.source(), CautionsOf(*result_).checks));
    // After the result, where they will be seen.
    const auto warnings = data.WarningsWith(api::ListOf<std::string>(*result_, "warnings"));
    for (const std::string& warning : warnings) Warn(warning);
    for (const std::string& note : view.notes) Note(InFlagTerms(note));
    if (!fit_name_.empty() || fit_file_.is_wanted()) status.Update(KeepFit(data));
    if (page_.is_wanted()) {
      const auto run = [&](const api::Message& further, api::Message& result) {
        return data.Explain(data.client().Analyse(further, result, data.Call()));
      };
      status.Update(page_.Write(MakePage(analysis_, request, *result_, origin_, run)));
    }
    status.Update(printed);
    return status;
  }

  absl::Status WriteCatalogue(const View& view) {
    auto entries = api::ListOf<v1::CatalogueEntry>(*result_, "catalogue");
    if (entries.empty() && std::ranges::any_of(view.sets, &report::ColumnSet::episodes)) {
      return absl::UnimplementedError("the server is too old to send a catalogue; upgrade it");
    }
    return episodes_.Write(CatalogueCsv(view, std::move(entries)));
  }

  absl::Status KeepFit(const Dataset& data) {
    const double rarest = result_->GetReflection()->GetDouble(
        *result_, &api::FieldOf(*result_, "rarest_probability"));
    const std::string worth = rarest > 0 ? " " + VouchingSentence(rarest) : "";
    if (!fit_name_.empty())
      Note("Saved the fit as " + fit_name_ + " in " + data.source() + "." + worth);
    if (!fit_file_.is_wanted()) return absl::OkStatus();
    const std::string bytes = absl::StrJoin(api::ListOf<std::string>(*result_, "fit_file"), "");
    if (bytes.empty())
      return absl::UnimplementedError("the server is too old to send a fit; upgrade it");
    COTAIL_RETURN_IF_ERROR(fit_file_.Write(bytes));
    Note("Wrote the fit to " + fit_file_.path() + "." + (fit_name_.empty() ? worth : ""));
    return absl::OkStatus();
  }

  const Analysis& analysis_;
  std::unique_ptr<api::Message> request_;
  std::unique_ptr<api::Message> result_;
  std::unique_ptr<OwnFlags> own_flags_;
  DatasetFlags input_;
  Format format_ = Format::kText;
  std::deque<ResultFile> files_;  // Their flags point into them.
  AssignmentsFile assignments_;
  ResultFile episodes_;
  ResultFile page_;
  report::LocationFile locations_;
  report::Origin origin_;
  std::string fit_name_;
  bool replace_fit_ = false;
  ResultFile fit_file_;
};

}  // namespace

std::unique_ptr<Command> MakeAnalysisCommand(const api::Rpc& rpc) {
  return std::make_unique<AnalysisCommand>(rpc);
}

}  // namespace cotail::cli
