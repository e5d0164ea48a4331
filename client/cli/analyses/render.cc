// `cotail render`: the JSON or the page for a reply that another program got from a server.
//
// The input is records (see records.h): any of the texts "source", "call", "warning" and "column",
// the request, the parts of its reply, and "end".
//
// JSON is printed as it is. For a page the output is records too. Each request among them is a
// further analysis for the caller to run, and to answer with the reply's parts, or with an "error"
// that says why not, and "end". The last record is the "page". So this command needs neither the
// rows nor a way into the server.

#include <fmt/format.h>

#include <stdexcept>
#include <utility>

#include "client/cli/analyses/records.h"
#include "client/cli/analyses/reply_faults.h"
#include "client/cli/analyses/report_builder.h"
#include "client/cli/analyses/result_json.h"
#include "client/cli/flags/command.h"
#include "client/reply_parts.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

template <typename Message>
const std::string& KindOf() {
  return Message::descriptor()->full_name();
}

absl::Status ParseRecord(const std::vector<Record>& records, std::size_t at,
                         api::Message& message) {
  const std::string kind = message.GetTypeName();
  if (records[at].kind == kind && message.ParseFromString(records[at].bytes))
    return absl::OkStatus();
  return DamagedInput(fmt::format("record {} is not a {}", at + 1, kind));
}

// From the records from `first` on.
template <typename Response, typename Whole>
absl::StatusOr<Whole> ReadReply(const std::vector<Record>& records, std::size_t first) {
  Whole whole;
  int results = 0;
  for (std::size_t at = first; at < records.size(); ++at) {
    Response part;
    COTAIL_RETURN_IF_ERROR(ParseRecord(records, at, part));
    results += part.has_result() ? 1 : 0;
    try {
      client::AddPart(part, whole);
    } catch (const std::logic_error&) {  // A count or a position that is out of range.
      return DamagedInput(fmt::format("record {} does not fit those before it", at + 1));
    }
  }
  if (results != 1) return DamagedInput(fmt::format("the reply has {} results, not 1", results));
  if (const std::string_view misfit = MisfitOf(whole); !misfit.empty()) {
    return DamagedInput(fmt::format("the reply is not whole: {} do not fit the rest", misfit));
  }
  return whole;
}

// Asks the program at the other end of standard input and output.
class CallerCalls : public FurtherCalls {
 public:
  absl::StatusOr<client::Clustering> Cluster(const v1::ClusterRequest& request) override {
    return Ask<v1::ClusterResponse, client::Clustering>(request);
  }
  absl::StatusOr<v1::SweepResult> Sweep(const v1::SweepRequest& request) override {
    return Ask<v1::SweepResponse, v1::SweepResult>(request);
  }
  absl::StatusOr<client::ChiMatrix> Chi(const v1::ChiRequest& request) override {
    return Ask<v1::ChiResponse, client::ChiMatrix>(request);
  }

 private:
  template <typename Response, typename Whole>
  static absl::StatusOr<Whole> Ask(const api::Message& request) {
    COTAIL_RETURN_IF_ERROR(PrintRecord(request.GetTypeName(), request.SerializeAsString()));
    COTAIL_ASSIGN_OR_RETURN(const std::vector<Record> records, ReadRecords());
    if (!records.empty() && records.front().kind == "error") {
      return absl::UnavailableError(records.front().bytes);
    }
    return ReadReply<Response, Whole>(records, 0);
  }
};

class RenderCommand : public Command {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Makes the JSON or the report of a result that another program got from a server. The "
        "Python package runs it for to_json() and to_html(), and hands it the server's messages on "
        "standard input.",
        "cotail render --format json < messages");
    flags.Choice("--format", {{"json", false}, {"html", true}}, "What to make. Default: json.",
                 &wants_page_);
    flags.Add("--locations", "FILE", "Add maps to the report, as `cotail cluster` does.",
              &locations_path_);
  }

  absl::Status Run() override {
    if (!locations_path_.empty() && !wants_page_) {
      return UsageError("--locations needs --format html");
    }
    if (locations_path_ == "-") return UsageError("--locations needs a file's name");
    COTAIL_ASSIGN_OR_RETURN(records_, ReadRecords());
    while (next_ < records_.size() && TakeText(records_[next_])) ++next_;
    if (next_ == records_.size()) return DamagedInput("it holds no request");
    const std::string& kind = records_[next_].kind;
    if (kind == KindOf<v1::ClusterRequest>())
      return Render<v1::ClusterRequest, v1::ClusterResponse, client::Clustering>();
    if (kind == KindOf<v1::GroupsRequest>())
      return Render<v1::GroupsRequest, v1::GroupsResponse, client::Grouping>();
    if (kind == KindOf<v1::SweepRequest>())
      return Render<v1::SweepRequest, v1::SweepResponse, v1::SweepResult>();
    if (kind == KindOf<v1::ChiRequest>())
      return Render<v1::ChiRequest, v1::ChiResponse, client::ChiMatrix>();
    if (kind == KindOf<v1::DamexRequest>())
      return Render<v1::DamexRequest, v1::DamexResponse, client::DamexFaces>();
    return DamagedInput(
        fmt::format(R"(record {} is a "{}", where a request should be)", next_ + 1, kind));
  }

 private:
  bool TakeText(const Record& record) {
    if (record.kind == "source") {
      contents_.source = record.bytes;
    } else if (record.kind == "call") {
      contents_.call = record.bytes;
    } else if (record.kind == "warning") {
      contents_.warnings.push_back(record.bytes);
    } else if (record.kind == "column") {
      columns_.push_back(record.bytes);
    } else {
      return false;
    }
    return true;
  }

  template <typename Request, typename Response, typename Whole>
  absl::Status Render() {
    Request asked;
    COTAIL_RETURN_IF_ERROR(ParseRecord(records_, next_, asked));
    COTAIL_ASSIGN_OR_RETURN(const Whole whole, (ReadReply<Response, Whole>(records_, next_ + 1)));
    if (!wants_page_) return PrintJson(whole, contents_.warnings);
    if constexpr (requires(ReportBuilder builder) { builder.Page(asked, whole); }) {
      if (!locations_path_.empty()) {
        COTAIL_ASSIGN_OR_RETURN(const auto file, report::ReadLocations(locations_path_));
        COTAIL_RETURN_IF_ERROR(AddLocations(file, columns_, contents_));
      }
      CallerCalls calls;
      return PrintRecord("page", ReportBuilder(contents_, calls).Page(asked, whole));
    } else {
      return absl::InvalidArgumentError("only cluster, groups and sweep have a report");
    }
  }

  bool wants_page_ = false;
  std::string locations_path_;
  std::vector<Record> records_;
  std::size_t next_ = 0;
  report::Contents contents_;
  std::vector<std::string> columns_;  // Those that should have a place on the maps.
};

}  // namespace

std::unique_ptr<Command> MakeRenderCommand() { return std::make_unique<RenderCommand>(); }

}  // namespace cotail::cli
