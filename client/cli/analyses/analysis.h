#pragma once

// What the command knows of an analysis. Its flags, its JSON, `cotail render` and the frame of its
// text and its page follow from this and from its messages.

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/output/json_writer.h"
#include "client/cli/output/layout.h"
#include "client/cli/output/sentences.h"
#include "client/report/page.h"
#include "proto/api/analyses.h"

namespace cotail::cli {

using report::Require;
using report::View;

// Runs an analysis of the table that a result came from. Errors are worded for the user.
using RunAnalysis = std::function<absl::Status(const api::Message& request, api::Message& result)>;

// A page in the making, which may need further analyses. It starts with the result's view, options
// and cautions.
struct Draft : report::Page {
  // Runs `request` on the rows that the result read, though the session may have changed, and on
  // its columns unless the request names some. After a failure the page warns that it lacks `what`.
  bool Fetch(api::Message& request, api::Message& result, const std::string& what);

  const api::Message& asked;  // The request that gave the result.
  const RunAnalysis& run;
};

// Holds a function whose first parameter is one of the analysis's own messages.
template <typename Returned, typename... Rest>
struct Step : std::function<Returned(const api::Message&, Rest...)> {
  Step() = default;
  template <typename Own>
  Step(Returned (*step)(const Own&, Rest...))  // NOLINT(google-explicit-constructor)
      : std::function<Returned(const api::Message&, Rest...)>(
            [step](const api::Message& message, Rest... rest) {
              return step(dynamic_cast<const Own&>(message), rest...);
            }) {}
};

// A file that a flag asks for, and how to make it from the result.
struct FileFlag {
  const char* flag;
  const char* value_name;
  const char* help;
  Step<std::string> contents;
};

class Dataset;
class Flags;

// Flags that fill in the request outside its options.
class OwnFlags {
 public:
  virtual ~OwnFlags() = default;
  virtual void Declare(Flags& flags) = 0;
  // Before the table is read. It may add to the LISTs of --columns.
  virtual absl::Status Check(std::vector<std::string>& columns) = 0;
  virtual absl::Status Fill(const Dataset& data, api::Message& request) const = 0;
};

struct Analysis {
  const char* name;  // That of its call, in lower case.
  // For --help.
  const char* summary;
  const char* description;
  const char* examples;

  // These take the result. The view comes first, and throws report::Unfit if that is damaged.
  Step<View> view;
  Step<void, Draft&> page;

  // The rest is optional.
  bool has_maps = false;
  bool has_homes = false;  // Whether it puts each column in a set, which --assignments writes.
  std::vector<FileFlag> files;
  // The result's fields that `json` writes in forms of its own, after all others.
  std::vector<std::string_view> own_fields;
  Step<void, JsonWriter&> json;
  // Takes the request, before the table is read.
  Step<absl::Status> check;
  std::function<std::unique_ptr<OwnFlags>()> own_flags;
  // Whether that request needs the table's cells, and not only their ranks.
  Step<bool> reads_cells;
};

// For an analysis's `json`: each column's set, with null for -1.
inline void WritePlaces(const google::protobuf::RepeatedField<int>& places, JsonWriter& json) {
  json.BeginArray();
  for (const int place : places) place < 0 ? json.Null() : json.Value(place);
  json.End();
}

// And the sets, each with its own of `episodes`, which come set by set, as `largest`.
template <typename Sets>
void WriteSets(const Sets& sets, const google::protobuf::RepeatedPtrField<v1::Episode>& episodes,
               JsonWriter& json) {
  json.BeginArray(JsonWriter::kLines);
  auto episode = episodes.begin();
  for (int s = 0; s < sets.size(); ++s) {
    json.BeginObject(JsonWriter::kLines).Members(sets[s]);
    json.Key("largest").BeginArray(JsonWriter::kLines);
    for (; episode != episodes.end() && episode->group() == s; ++episode) {
      json.BeginObject().Members(*episode, {"group"}).End();
    }
    json.End().End();
  }
  json.End();
}

// The file of each analysis calls this once, for the value of a constant.
bool Register(const Analysis& analysis);
const Analysis& AnalysisOf(const api::Rpc& rpc);

// `warnings`, which are the reader's, come before the result's.
absl::Status PrintJson(const Analysis& analysis, const api::Message& result,
                       std::vector<std::string> warnings);

report::Cautions CautionsOf(const api::Message& result);
// Adds the maps' places, with the file's notes and a warning of `columns` that have no place. Fails
// if none has.
absl::Status AddLocations(const report::LocationFile& file, const std::vector<std::string>& columns,
                          report::Origin& origin);
std::string MakePage(const Analysis& analysis, const api::Message& asked,
                     const api::Message& result, report::Origin origin, const RunAnalysis& run);

}  // namespace cotail::cli
