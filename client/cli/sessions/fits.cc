#include <fmt/format.h>

#include "client/cli/flags/command.h"
#include "client/cli/output/advice.h"
#include "client/cli/output/console.h"
#include "client/cli/output/fit_summary.h"
#include "client/cli/output/layout.h"
#include "client/cli/output/result_file.h"
#include "client/cli/sessions/catalog_command.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

void WriteNamedFit(const v1::Fit& fit, JsonWriter::Layout layout, JsonWriter& json) {
  json.BeginObject(layout).Field("name", fit.name()).Field("size_bytes", fit.size_bytes());
  WriteFit(fit, json.Field("create_time", TimeText(fit.create_time())));
  json.End();
}

class FitsCommand : public CatalogCommand {
 public:
  FitsCommand() : CatalogCommand("fit") {}

  void Declare(Flags& flags) override {
    flags.Describe(
        "Lists, shows or deletes the fits that --save-fit has saved in a session, and moves them "
        "to and from fit files.",
        "cotail fits list --session rivers --server localhost:50051\n"
        "cotail fits show summer --session rivers --server localhost:50051\n"
        "cotail fits export summer --session rivers -o summer.fit\n"
        "cotail fits import summer --session live --fit-file summer.fit\n"
        "cotail fits delete summer --session rivers --server localhost:50051");
    flags.AddParsed("--session", "NAME", "The session that holds the fits.", NameParser(&session_))
        .Required();
    output_.Declare(flags, "-o,--output", "FILE", "For export: the fit file to write.");
    flags.Add("--fit-file", "FILE",
              "For import: the fit file to read. A session that is not there is made.", &fit_file_);
    flags.Switch("--replace-fit", "Let import replace a fit of that name.", &replace_)
        .Needs("--fit-file");
    DeclareActions(flags, {"export", "import"});
  }

 private:
  absl::Status CheckFlags(const std::string& action) const override {
    if ((action == "export") != output_.is_wanted())
      return UsageError("export and -o FILE go together");
    if ((action == "import") == fit_file_.empty())
      return UsageError("import and --fit-file FILE go together");
    return absl::OkStatus();
  }

  absl::Status Change(const std::string& action, const std::string& name) override {
    if (action == "import") {
      COTAIL_ASSIGN_OR_RETURN(const std::string bytes, ReadFitFile(fit_file_));
      const absl::StatusOr<v1::Fit> fit =
          client().ImportFit(session_, name, bytes, replace_, call());
      return fit.ok() ? PrintFit(*fit) : InFlagTerms(NameFitFile(fit.status(), fit_file_));
    }
    COTAIL_RETURN_IF_ERROR(output_.Open({}));
    COTAIL_ASSIGN_OR_RETURN(const std::string bytes, client().ExportFit(session_, name, call()));
    COTAIL_RETURN_IF_ERROR(output_.Write(bytes));
    Note(fmt::format("Wrote the fit {} to {}.", name, output_.path()));
    return absl::OkStatus();
  }

  absl::Status List() override {
    COTAIL_ASSIGN_OR_RETURN(const std::vector<v1::Fit> fits, client().ListFits(session_, call()));
    if (wants_json()) {
      JsonWriter json;
      json.BeginObject(JsonWriter::kLines).Key("fits").BeginArray(JsonWriter::kLines);
      for (const v1::Fit& fit : fits) WriteNamedFit(fit, JsonWriter::kInline, json);
      return json.End().End().Flush();
    }
    if (fits.empty()) return Print("No fits. `cotail cluster --save-fit NAME` saves one.\n");
    std::vector<std::vector<std::string>> rows{
        {"fit", "method", "k", "rows", "extremes", "mean cosine", "saved"}};
    for (const v1::Fit& fit : fits) {
      if (fit.has_grouping()) {
        rows.push_back({fit.name(), "groups", Thousands(fit.grouping().group_count()),
                        Thousands(fit.sample().observations()), "", "",
                        TimeText(fit.create_time())});
        continue;
      }
      rows.push_back({fit.name(), MethodName(fit.options().method()), Thousands(fit.options().k()),
                      Thousands(fit.sample().observations()), Thousands(fit.extremes()),
                      fmt::format("{:.4f}", fit.mean_cosine()), TimeText(fit.create_time())});
    }
    return Print(Table(std::move(rows), "llrrrrl"));
  }

  absl::Status Show(const std::string& name) override {
    COTAIL_ASSIGN_OR_RETURN(const v1::Fit fit, client().GetFit(session_, name, call()));
    return PrintFit(fit);
  }

  absl::Status PrintFit(const v1::Fit& fit) const {
    if (wants_json()) {
      JsonWriter json;
      WriteNamedFit(fit, JsonWriter::kLines, json);
      return json.Flush();
    }
    return Print(fmt::format("Fit {}, saved {}\n", fit.name(), TimeText(fit.create_time())) +
                 FitText(fit, "session " + session_));
  }

  absl::Status Delete(const std::string& name) override {
    return client().DeleteFit(session_, name, call());
  }

  std::string session_;
  ResultFile output_;
  std::string fit_file_;
  bool replace_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeFitsCommand() { return std::make_unique<FitsCommand>(); }

}  // namespace cotail::cli
