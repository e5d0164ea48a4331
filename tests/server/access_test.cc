#include <absl/strings/escaping.h>
#include <absl/strings/match.h>
#include <absl/strings/str_cat.h>

#include <sstream>

#include "proto/api/options.h"
#include "server/handlers/methods.h"
#include "tests/server/rig.h"

namespace cotail::server {
namespace {

using enum absl::StatusCode;

constexpr char kNorth[] = "Bearer north-0123456789abcdef";
constexpr char kSouth[] = "bearer south-0123456789abcdef";

absl::StatusOr<Tokens> ParseTokens(const std::string& text) {
  std::istringstream lines(text);
  return Tokens::Parse(lines);
}

// For each method, a request that succeeds for the owner of the session "s".
std::string OwnersRequest(const std::string& method) {
  static const std::map<std::string, std::string> kRequests = {
      {"CreateSession", "columns: ['x', 'y']"},
      {"GetSession", "name: 's'"},
      {"ListSessions", ""},
      {"UpdateSession", "name: 's' keep_rows: 9"},
      {"TrimSession", "name: 's' keep_rows: 9"},
      {"ExportRows", SnapshotOf("s")},
      {"DeleteSession", "name: 's'"},
      {"AppendObservations", "session: 's' batch { values: [1, 2, 3, 4, 5, 6] }"},
      {"GetWriter", "session: 's' writer_id: 'w'"},
      {"Cluster", SnapshotOf("s") + "options { k: 2 }"},
      {"ClusterShare", SnapshotOf("s") + "options { k: 2 } restarts { end: 1 }"},
      {"Sweep", SnapshotOf("s") + "options { max_k: 2 }"},
      {"Groups", SnapshotOf("s")},
      {"Chi", SnapshotOf("s")},
      {"Damex", SnapshotOf("s")},
      {"Regions", SnapshotOf("s")},
      {"Probability", SnapshotOf("s")},
      {"DigestTile", "round { chi { " + SnapshotOf("s") + "} }"},
      {"CombineDigests", "round { chi { " + SnapshotOf("s") + "} } columns: ['x', 'y']"},
      {"GetFit", "session: 's' name: 'f'"},
      {"ExportFit", "session: 's' name: 'f'"},
      {"ImportFit", "session: 's' name: 'copy' "},
      {"ListFits", "session: 's'"},
      {"DeleteFit", "session: 's' name: 'f'"},
      {"Score", "session: 's' fit: 'f'"}};
  return kRequests.at(method);
}

std::vector<std::string> MethodsOfTheProto() {
  std::vector<std::string> names;
  const google::protobuf::ServiceDescriptor& service = api::DescribeService();
  names.reserve(service.method_count());
  for (int n = 0; n < service.method_count(); ++n) names.push_back(service.method(n)->name());
  return names;
}

class EachCall : public testing::TestWithParam<std::string> {
 protected:
  EachCall() {
    rig_.headers = {{"authorization", kNorth}};
    rig_.Fill("s");
    rig_.Cluster("s", "options { k: 2 } save_fit: 'f'");
    EXPECT_EQ(rig_.Try("Score", OwnersRequest("Score")), absl::OkStatus());
    if (GetParam() != "ImportFit") return;
    const std::string file =
        rig_.Last<v1::ExportFitResponse>(OwnersRequest("ExportFit")).fit_file();
    file_ = absl::StrCat("fit_file_bytes: ", file.size(), " fit_file: '", absl::CEscape(file), "'");
  }

  absl::Status TryWith(const std::map<std::string, std::string>& headers) {
    rig_.headers = headers;
    const absl::Status status = rig_.Try(GetParam(), OwnersRequest(GetParam()) + file_);
    // One request cannot bring all digests, so that is as far as their call gets.
    return absl::StartsWith(status.message(), "no digest came") ? absl::OkStatus() : status;
  }

  std::string file_;  // The rest of a request that carries one.
  Rig rig_{{.tokens = ParseTokens("# Comment\r\n\nnorth north-0123456789abcdef\r\n"
                                  "  south\tsouth-0123456789abcdef  # Comment")
                          .value()}};
};

TEST_P(EachCall, NeedsAKnownToken) {
  EXPECT_THAT(TryWith({}), FailsWith(kUnauthenticated, "requires a token"));
  for (const char* wrong : {"Bearer north-0123456789abcde", "Bearer north-0123456789abcdef0",
                            "north-0123456789abcdef", "Bearer"}) {
    EXPECT_EQ(TryWith({{"authorization", wrong}}).code(), kUnauthenticated);
  }
  EXPECT_EQ(TryWith({{"authorization", kNorth}}), absl::OkStatus());
}

TEST_P(EachCall, FindsNothingOfAnotherTenant) {
  const bool makes_a_session = GetParam() == "CreateSession" || GetParam() == "ImportFit";
  EXPECT_EQ(TryWith({{"authorization", kSouth}}).code(),
            makes_a_session || GetParam() == "ListSessions" ? kOk : kNotFound);
  EXPECT_EQ(rig_.Last<v1::ListSessionsResponse>("").sessions_size(), makes_a_session ? 1 : 0);
  EXPECT_EQ(TryWith({{"authorization", kNorth}}), absl::OkStatus());
}

INSTANTIATE_TEST_SUITE_P(Access, EachCall, testing::ValuesIn(MethodsOfTheProto()),
                         [](const auto& instance) { return instance.param; });

TEST(TokenFile, FaultsAreNamedByLineAndNeverQuoted) {
  for (const auto& [text, words] : std::map<std::string, std::string>{
           {"# Nothing\n", "no token"},
           {"\nsecret-0123456789abcdef\n", "line 2: expected"},
           {"a secret-0123456789abcdef more\n", "line 1: expected"},
           {"a secret\n", "line 1: a token must be 16"},
           {"a/b secret-0123456789abcdef\n", "line 1: a tenant"},
           {"a secret-0123456789abcdef\nb secret-0123456789abcdef\n", "line 2: an earlier"}}) {
    const absl::Status status = ParseTokens(text).status();
    EXPECT_THAT(status, FailsWith(kInvalidArgument, words));
    EXPECT_THAT(status.ToString(), testing::Not(testing::HasSubstr("secret")));
  }
}

TEST(TokenFile, MayGiveATenantSeveralTokens) {
  const Tokens tokens = ParseTokens("a 0123456789abcdef\na fedcba9876543210").value();
  EXPECT_EQ(tokens.Authenticate("Bearer 0123456789abcdef").value(), "a");
  EXPECT_EQ(tokens.Authenticate("Bearer fedcba9876543210").value(), "a");
}

}  // namespace
}  // namespace cotail::server
