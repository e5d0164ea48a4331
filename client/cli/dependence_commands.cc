// `cotail chi` and `cotail damex`: the views of dependence that need no clustering.

#include <fmt/format.h>

#include "client/cli/analysis_command.h"
#include "client/cli/commands.h"
#include "client/cli/result_file.h"
#include "client/cli/result_text.h"
#include "server/status/macros.h"

namespace cotail::cli {
namespace {

class ChiCommand : public AnalysisCommand {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Measures, for each pair of columns, how often one is extreme when the other is: the tail "
        "dependence coefficient chi. Columns that go together are set side by side.",
        "cotail chi rivers.csv\n"
        "cotail chi returns.csv --tail lower --level 0.95 --matrix chi.csv");
    DeclareInput(flags);
    v1::ChiOptions* options = request_.mutable_options();
    flags.Section("Which values are extreme");
    flags.AddParsed("--level", "U", "Those above this quantile of their column. Default: 0.9.",
                    Into<double>(Above(0).Below(1), [=](double u) { options->set_level(u); }));
    AddMarginFlags(flags, options->mutable_margin());
    flags.Section("Output");
    matrix_.Declare(flags, "--matrix", "FILE.csv",
                    "Write the whole matrix, in the table's order of columns.");
    DeclareRest(flags);
  }

 private:
  absl::Status Prepare(const DatasetFlags& input) override { return matrix_.Open(input.files); }

  absl::Status Analyse(Dataset& data) override {
    COTAIL_ASSIGN_OR_RETURN(const client::ChiMatrix chi,
                            data.client().Chi(data.Aim(request_), data.Call()));
    absl::Status status;
    if (matrix_.is_wanted()) status = matrix_.Write(MatrixCsv(chi));
    status.Update(Present(data, chi, chi.result.warnings(), ChiText));
    return status;
  }

  v1::ChiRequest request_;
  ResultFile matrix_;
};

class DamexCommand : public AnalysisCommand {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Gives each extreme row the set of its large columns, its face, and counts the rows with "
        "each face. This is DAMEX, the baseline without clustering. With many columns, most faces "
        "hold a single row.",
        "cotail damex pollution.csv\ncotail damex rivers.csv --share 0.2 --format json");
    DeclareInput(flags);
    v1::DamexOptions* options = request_.mutable_options();
    flags.Section("Which rows are extreme (by their largest value)");
    AddExtremeFlags(flags, options->mutable_extreme());
    AddMarginFlags(flags, options->mutable_margin());
    flags.Section("Which columns are large");
    flags.AddParsed("--share", "S",
                    "Those above this share of the threshold for an extreme row. Default: 0.5.",
                    Into<double>(Above(0).AtMost(1), [=](double s) { options->set_share(s); }));
    flags.Add("--curve-shares", "LIST",
              "Other shares at which to count faces. Default: 0.05 to 1 in steps of 0.05.",
              &curve_shares_, Above(0).AtMost(1));
    flags.Section("Output");
    DeclareRest(flags);
  }

 private:
  absl::Status Prepare(const DatasetFlags& /*input*/) override {
    constexpr std::size_t kMostShares = 1000;
    if (curve_shares_.size() > kMostShares) {
      return UsageError(fmt::format("--curve-shares takes at most {} shares", kMostShares));
    }
    for (const double share : curve_shares_) request_.mutable_options()->add_curve_shares(share);
    return absl::OkStatus();
  }

  absl::Status Analyse(Dataset& data) override {
    COTAIL_ASSIGN_OR_RETURN(const client::DamexFaces damex,
                            data.client().Damex(data.Aim(request_), data.Call()));
    return Present(data, damex, damex.result.warnings(), DamexText);
  }

  v1::DamexRequest request_;
  std::vector<double> curve_shares_;
};

}  // namespace

std::unique_ptr<Command> MakeChiCommand() { return std::make_unique<ChiCommand>(); }
std::unique_ptr<Command> MakeDamexCommand() { return std::make_unique<DamexCommand>(); }

}  // namespace cotail::cli
