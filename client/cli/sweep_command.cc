#include <fmt/format.h>

#include "client/cli/analysis_command.h"
#include "client/cli/commands.h"
#include "client/cli/report_output.h"
#include "client/cli/result_text.h"
#include "server/status/macros.h"

namespace cotail::cli {
namespace {

class SweepCommand : public AnalysisCommand {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Helps to choose the number of groups. It clusters for each k of a range, shows how the "
        "fit and the groups change, and suggests a k or says that none is clear.",
        "cotail sweep rivers.csv\n"
        "cotail sweep rivers.csv --max-k 15 --method both --report sweep.html");
    DeclareInput(flags);
    v1::SweepOptions* options = request_.mutable_options();
    flags.Section("Which rows are extreme");
    AddExtremeFlags(flags, options->mutable_extreme());
    AddMarginFlags(flags, options->mutable_margin());

    flags.Section("What to try");
    flags.AddParsed("--min-k", "K", "The fewest groups. Default: 1.",
                    Into<int>(AtLeast(1), [=](int k) { options->set_min_k(k); }));
    flags.AddParsed("--max-k", "K", "The most groups. Default: 12, or less if extremes are few.",
                    Into<int>(AtLeast(1), [=](int k) { options->set_max_k(k); }));
    flags.Choice("--method",
                 {{"kpc", {v1::METHOD_KPC}},
                  {"kmeans", {v1::METHOD_KMEANS}},
                  {"both", {v1::METHOD_KPC, v1::METHOD_KMEANS}}},
                 "Default: kpc. With both, the suggestion follows kpc.", &methods_);
    flags.Add("--face-angles", "LIST",
              "The angles at which to count a group's columns; at most 16. Default: 0.1, 0.2, "
              "0.25 and a third.",
              &face_angles_, Above(0).Below(1));
    AddSearchFlags(flags, options->mutable_search());

    flags.Section("Output");
    report_.Declare(flags);
    DeclareRest(flags);
  }

 private:
  absl::Status Prepare(const DatasetFlags& input) override {
    constexpr std::size_t kMostFaceAngles = 16;
    v1::SweepOptions& options = *request_.mutable_options();
    if (options.has_max_k() && options.max_k() < options.min_k()) {
      return UsageError(fmt::format("--max-k must be at least --min-k, which is {}, not {}",
                                    options.min_k(), options.max_k()));
    }
    if (face_angles_.size() > kMostFaceAngles) {
      return UsageError(fmt::format("--face-angles takes at most {} angles", kMostFaceAngles));
    }
    for (const v1::Method method : methods_) options.add_methods(method);
    for (const double angle : face_angles_) options.add_face_angles(angle);
    return report_.Prepare(input.files);
  }

  absl::Status Analyse(Dataset& data) override {
    COTAIL_RETURN_IF_ERROR(report_.CheckColumns(data));
    COTAIL_ASSIGN_OR_RETURN(const v1::SweepResult sweep,
                            data.client().Sweep(data.Aim(request_), data.Call()));
    absl::Status printed = Present(data, sweep, sweep.warnings(), SweepText);
    COTAIL_RETURN_IF_ERROR(report_.WriteForSweep(data, sweep));
    return printed;
  }

  v1::SweepRequest request_;
  std::vector<v1::Method> methods_;
  std::vector<double> face_angles_;
  ReportOutput report_;
};

}  // namespace

std::unique_ptr<Command> MakeSweepCommand() { return std::make_unique<SweepCommand>(); }

}  // namespace cotail::cli
