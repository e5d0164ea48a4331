#include <cstring>

#include "client/cli/flags/command.h"
#include "client/cli/input/dataset.h"
#include "client/cli/output/console.h"
#include "client/cli/output/result_file.h"
#include "client/table/exported.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

class ExportCommand : public Command {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Writes the rows of a session, or of files as Cotail reads them, as CSV. Cotail reads that "
        "back exactly.",
        "cotail export --session rivers --server localhost:50051 -o rivers.csv\n"
        "cotail export rivers.xlsx --from 2000 --months 6-8");
    flags.Section("Input");
    flags.Arguments("FILE", "A table. - is standard input.", &input_.files);
    input_.DeclareRows(flags, "Export a session on the server instead of files.");
    flags.Section("Output");
    file_.Declare(flags, "-o,--output", "FILE", "Write to this file. Default: standard output.");
    input_.DeclareRest(flags);
  }

  absl::Status Run() override {
    COTAIL_RETURN_IF_ERROR(input_.Check());
    COTAIL_RETURN_IF_ERROR(file_.Open(input_.files));
    input_.fewest_columns = 1;
    Dataset data(input_);
    absl::Status status = data.Open();
    if (status.ok()) {
      for (const std::string& warning : data.WarningsWith({})) Warn(warning);
      status = data.client().ExportRows(
          data.snapshot(), [this](const auto& part) { return Write(part); }, data.Call());
    }
    if (!status.ok()) return IsClosedOutput(status) ? status : data.Explain(status);
    return file_.is_wanted() ? file_.Write("") : absl::OkStatus();
  }

 private:
  absl::Status Write(const v1::ExportRowsResponse& part) {
    if (part.has_head()) {
      const auto& columns = part.head().sample().columns();
      writer_.emplace(std::vector<std::string>(columns.begin(), columns.end()),
                      part.head().labelled());
      cells_.resize(columns.size());
    }
    const v1::Batch& batch = part.rows().batch();
    const std::size_t row_bytes = sizeof(double) * cells_.size();
    for (std::size_t row = 0; row < batch.packed_values().size() / row_bytes; ++row) {
      std::memcpy(cells_.data(), &batch.packed_values()[row * row_bytes], row_bytes);
      writer_->Add(part.rows().first_row() + row, batch.labels().empty() ? "" : batch.labels(row),
                   cells_);
    }
    return file_.is_wanted() ? file_.WritePart(writer_->Take()) : Print(writer_->Take());
  }

  DatasetFlags input_;
  ResultFile file_;
  std::optional<table::ExportWriter> writer_;
  std::vector<double> cells_;
};

}  // namespace

std::unique_ptr<Command> MakeExportCommand() { return std::make_unique<ExportCommand>(); }

}  // namespace cotail::cli
