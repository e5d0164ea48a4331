#include <spdlog/sinks/ostream_sink.h>

#include <sstream>

#include "tests/server/rig.h"

namespace cotail::server {
namespace {

using enum absl::StatusCode;

std::string LogOfOneCall(Log::Format format, Log::Level level, const std::string& request) {
  std::ostringstream text;
  {
    Rig rig({.log = Log(format, level, std::make_shared<spdlog::sinks::ostream_sink_mt>(text))});
    rig.headers = {{"x-request-id", "id-7"}, {"authorization", "Bearer secret"}};
    Stream call = rig.Start("GetSession", request);
    EXPECT_NE(call.Finish(), absl::OkStatus());
    EXPECT_EQ(call.request_id(), "id-7");
  }
  return text.str();
}

TEST(Log, HasOneLineOfTextForACall) {
  EXPECT_THAT(
      LogOfOneCall(Log::Format::kText, Log::Level::kInfo, "name: 's'"),
      testing::MatchesRegex("[-0-9]+T[:.0-9]+Z info call method=GetSession status=NOT_FOUND "
                            "duration_ms=[.0-9]+ request_id=id-7 tenant=default peer=[a-z]+ "
                            "session=s error=\"there is no session \\\\\"s\\\\\"\"\n"));
}

TEST(Log, KeepsACallersTextInsideItsJsonString) {
  EXPECT_THAT(LogOfOneCall(Log::Format::kJson, Log::Level::kInfo, R"(name: '"\n\302\233')"),
              testing::AllOf(testing::StartsWith(R"({"time":")"),
                             testing::HasSubstr(R"("level":"info","message":"call","method":)"),
                             testing::HasSubstr(R"("error":"name is \"\\\"\\n\u009b\"; it)"),
                             testing::EndsWith("\"}\n")));
}

TEST(Log, LeavesOutWhatIsBelowItsLevel) {
  EXPECT_EQ(LogOfOneCall(Log::Format::kText, Log::Level::kWarn, "name: 's'"), "");
}

TEST(RequestIds, AreMadeUpWhereTheCallerGivesNone) {
  Rig rig;
  Stream first = rig.Start("ListSessions", "");
  Stream second = rig.Start("ListSessions", "");
  EXPECT_EQ(first.Finish().code(), kOk);
  EXPECT_EQ(second.Finish().code(), kOk);
  EXPECT_THAT(first.request_id(), testing::MatchesRegex("[0-9a-f]{16}"));
  EXPECT_NE(first.request_id(), second.request_id());
}

}  // namespace
}  // namespace cotail::server
