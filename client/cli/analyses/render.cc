// `cotail render`: the JSON or the page for a reply that another program got from a server.
//
// A record is a line with its kind, a space and its length in bytes, and then those bytes. The kind
// of a message is its full name. The input is records: any of the texts "source", "call",
// "warning", "column" and "place", the request, the parts of its reply, and "end". A place is a
// longitude, a latitude and a column's name, with spaces between.
//
// JSON is printed as it is. For a page the output is records too. Each request among them is a
// further analysis for the caller to run, and to answer with the reply's parts, or with an "error"
// that says why not, and "end". The last record is the "page". So this command needs neither the
// rows nor a way into the server.

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/cli/analyses/analysis.h"
#include "client/cli/flags/command.h"
#include "client/cli/output/console.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

// Twice what the longest kind and length need.
constexpr std::size_t kLongestRecordLine = 100;
// A record grows by this much at a time, so that a false length takes no memory.
constexpr std::size_t kRecordStepBytes = std::size_t{1} << 20;

struct Record {
  std::string kind;
  std::string bytes;
};

absl::Status DamagedInput(std::string_view fault) {
  return absl::DataLossError(fmt::format("standard input is damaged: {}", fault));
}

absl::StatusOr<Record> ReadRecord(std::size_t number) {
  std::string line;
  int next = std::getchar();
  if (next == EOF) {
    return DamagedInput(fmt::format(R"(it stops where record {} or "end" should be)", number));
  }
  for (; next != '\n' && next != EOF && line.size() < kLongestRecordLine; next = std::getchar()) {
    line += static_cast<char>(next);
  }
  const std::pair<std::string, std::string> words = absl::StrSplit(line, absl::MaxSplits(' ', 1));
  std::size_t length = 0;
  if (next != '\n' || !absl::SimpleAtoi(words.second, &length)) {
    return DamagedInput(fmt::format("record {} does not start with its kind and length", number));
  }
  Record record{.kind = words.first};
  while (record.bytes.size() < length) {
    const std::size_t held = record.bytes.size();
    const std::size_t step = std::min(kRecordStepBytes, length - held);
    record.bytes.resize(held + step);
    if (const std::size_t got = std::fread(&record.bytes[held], 1, step, stdin); got < step) {
      return DamagedInput(
          fmt::format("record {} stops after {} of its {} bytes", number, held + got, length));
    }
  }
  return record;
}

// Up to a record of the kind "end", which is left out.
absl::StatusOr<std::vector<Record>> ReadRecords() {
  std::vector<Record> records;
  while (true) {
    COTAIL_ASSIGN_OR_RETURN(Record record, ReadRecord(records.size() + 1));
    if (record.kind == "end") return records;
    records.push_back(std::move(record));
  }
}

absl::Status PrintRecord(const std::string& kind, const std::string& bytes) {
  return Print(fmt::format("{} {}\n", kind, bytes.size()) + bytes);
}

absl::Status ParseRecord(const std::vector<Record>& records, std::size_t at,
                         api::Message& message) {
  const std::string kind = message.GetTypeName();
  if (records[at].kind == kind && message.ParseFromString(records[at].bytes))
    return absl::OkStatus();
  return DamagedInput(fmt::format("record {} is not a {}", at + 1, kind));
}

// From the records from `first` on.
absl::Status ReadReply(const api::Rpc& rpc, const std::vector<Record>& records, std::size_t first,
                       api::Message& result) {
  const std::unique_ptr<api::Message> part = api::NewMessage(*rpc.output_type());
  int results = 0;
  for (std::size_t at = first; at < records.size(); ++at) {
    COTAIL_RETURN_IF_ERROR(ParseRecord(records, at, *part));
    results += api::Has(*part, "result") ? 1 : 0;
    api::Gather(*part, result);
  }
  if (results != 1) return DamagedInput(fmt::format("the reply has {} results, not 1", results));
  try {
    AnalysisOf(rpc).view(result);
  } catch (const report::Unfit& fault) {
    return DamagedInput(fault.what());
  }
  return absl::OkStatus();
}

// Asks the program at the other end of standard input and output.
absl::Status AskCaller(const api::Message& request, api::Message& result) {
  COTAIL_RETURN_IF_ERROR(PrintRecord(request.GetTypeName(), request.SerializeAsString()));
  COTAIL_ASSIGN_OR_RETURN(const std::vector<Record> records, ReadRecords());
  if (!records.empty() && records.front().kind == "error") {
    return absl::UnavailableError(records.front().bytes);
  }
  return ReadReply(*api::AnalysisFor(request.GetTypeName()), records, 0, result);
}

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
    if (const api::Rpc* rpc = api::AnalysisFor(kind)) return Render(*rpc);
    return DamagedInput(
        fmt::format(R"(record {} is a "{}", where a request should be)", next_ + 1, kind));
  }

 private:
  bool TakeText(const Record& record) {
    if (record.kind == "source") {
      origin_.source = record.bytes;
    } else if (record.kind == "call") {
      origin_.command = record.bytes;
    } else if (record.kind == "warning") {
      origin_.warnings.push_back(record.bytes);
    } else if (record.kind == "column") {
      columns_.push_back(record.bytes);
    } else if (record.kind == "place") {
      const std::vector<std::string> words = absl::StrSplit(record.bytes, absl::MaxSplits(' ', 2));
      report::Location& place = origin_.locations.emplace_back(report::Location{words.back()});
      return words.size() == 3 && absl::SimpleAtod(words[0], &place.longitude) &&
             absl::SimpleAtod(words[1], &place.latitude);
    } else {
      return false;
    }
    return true;
  }

  absl::Status Render(const api::Rpc& rpc) {
    const Analysis& analysis = AnalysisOf(rpc);
    const std::unique_ptr<api::Message> asked = api::NewMessage(*rpc.input_type());
    const std::unique_ptr<api::Message> result = api::NewMessage(api::ResultTypeOf(rpc));
    COTAIL_RETURN_IF_ERROR(ParseRecord(records_, next_, *asked));
    COTAIL_RETURN_IF_ERROR(ReadReply(rpc, records_, next_ + 1, *result));
    if (!wants_page_) return PrintJson(analysis, *result, origin_.warnings);
    if (!locations_path_.empty()) {
      if (!analysis.has_maps) {
        return UsageError(
            fmt::format("the report of {} has no maps for {}", analysis.name, locations_path_));
      }
      COTAIL_ASSIGN_OR_RETURN(const auto file, report::ReadLocations(locations_path_));
      COTAIL_RETURN_IF_ERROR(AddLocations(file, columns_, origin_));
    }
    return PrintRecord("page", MakePage(analysis, *asked, *result, origin_, AskCaller));
  }

  bool wants_page_ = false;
  std::string locations_path_;
  std::vector<Record> records_;
  std::size_t next_ = 0;
  report::Origin origin_;
  std::vector<std::string> columns_;  // Those that should have a place on the maps.
};

}  // namespace

std::unique_ptr<Command> MakeRenderCommand() { return std::make_unique<RenderCommand>(); }

}  // namespace cotail::cli
