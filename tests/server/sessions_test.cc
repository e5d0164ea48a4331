#include <thread>

#include "tests/server/rig.h"

namespace cotail::server {
namespace {

using enum absl::StatusCode;

TEST(Sessions, DescribeWhatTheyHold) {
  Rig rig;
  const v1::Session created = rig.Fill("s", GroupedTable(10, 3));
  const v1::Session session = rig.Last<v1::GetSessionResponse>("name: 's'").session();
  EXPECT_EQ(session.uid(), created.uid());
  EXPECT_THAT(session.columns(), testing::ElementsAre("c0", "c1", "c2"));
  EXPECT_EQ(session.column_count(), 3);
  EXPECT_EQ(session.row_count(), 10);
  EXPECT_GE(session.size_bytes(), 10 * 3 * 8 + 10 * 2);
  EXPECT_NEAR(session.update_time().seconds(), std::time(nullptr), 100);
  EXPECT_FALSE(session.has_ttl() || session.has_expire_time());
}

TEST(Sessions, GetANameWhenGivenNone) {
  Rig rig;
  const std::string name = rig.Create("", 2).name();
  EXPECT_NE(name, rig.Create("", 2).name());
  EXPECT_EQ(rig.Try("GetSession", "name: '" + name + "'"), absl::OkStatus());
}

TEST(Sessions, RefuseATakenName) {
  Rig rig;
  rig.Create("taken", 2);
  EXPECT_THAT(rig.Try("CreateSession", "name: 'taken' columns: ['x', 'y']"),
              FailsWith(kAlreadyExists, "taken"));
}

TEST(Sessions, NameWhatIsWrongWithARequest) {
  Rig rig;
  for (const auto& [request, words] : std::map<std::string, std::string>{
           {"name: '../s' columns: ['x', 'y']", "name is \"../s\""},
           {"name: 'a\\nb' columns: ['x', 'y']", "\"a\\nb\""},
           {"columns: 'x'", "columns is 1"},
           {"columns: ['x', '']", "columns[1] is empty"},
           {"columns: ['x', 'y', 'x']",
            "columns[2] is \"x\"; it must be different from columns[0]"},
           {"columns: ['x', 'y'] ttl {}", "ttl"},
           {"columns: ['x', 'y'] ttl { seconds: -1 }", "ttl"},
           {"columns: ['x', 'y'] ttl { seconds: 1 nanos: -5 }", "ttl"},
           {"columns: ['x', 'y'] ttl { seconds: 9000000000000000000 }", "ttl"}}) {
    EXPECT_THAT(rig.Try("CreateSession", request), FailsWith(kInvalidArgument, words));
  }
  EXPECT_THAT(rig.Try("GetSession", ""), FailsWith(kInvalidArgument, "name"));
  EXPECT_THAT(rig.Open("GetSession").Finish(), FailsWith(kInvalidArgument, "no request"));
  EXPECT_THAT(rig.Try("ListSessions", "page_size: -1"), FailsWith(kInvalidArgument, "page_size"));
  EXPECT_THAT(rig.Try("ListSessions", "page_token: '!'"),
              FailsWith(kInvalidArgument, "page_token"));
}

TEST(Sessions, AreListedInPagesWithoutTheirColumns) {
  Rig rig;
  for (const char* name : {"d", "b", "a", "c"}) rig.Create(name, 2);
  std::vector<std::string> pages;
  std::string token;
  do {
    const auto page =
        rig.Last<v1::ListSessionsResponse>("page_size: 2 page_token: '" + token + "'");
    pages.emplace_back();
    for (const v1::Session& session : page.sessions()) {
      pages.back() += session.name();
      EXPECT_EQ(session.columns_size(), 0);
      EXPECT_EQ(session.column_count(), 2);
    }
    token = page.next_page_token();
  } while (!token.empty());
  EXPECT_THAT(pages, testing::ElementsAre("ab", "cd"));
}

TEST(Sessions, OfTheSameNameAreToldApartByUid) {
  Rig rig;
  const std::string old = "session_uid: '" + rig.Fill("s").uid() + "'";
  rig.Last<v1::DeleteSessionResponse>("name: 's'");
  EXPECT_THAT(rig.Try("DeleteSession", "name: 's'"), FailsWith(kNotFound, "s"));
  rig.Fill("s");
  EXPECT_EQ(rig.Try("Chi", SnapshotOf("s", old)).code(), kNotFound);
  EXPECT_EQ(rig.Try("AppendObservations", "session: 's' " + old).code(), kNotFound);
  EXPECT_EQ(rig.Try("GetWriter", "session: 's' writer_id: 'w' " + old).code(), kNotFound);
}

TEST(Sessions, ExpireAfterTheirTimeToLive) {
  Rig rig;
  const auto lasting =
      rig.Last<v1::CreateSessionResponse>("name: 'long' columns: ['x', 'y'] ttl { seconds: 900 }");
  EXPECT_EQ(lasting.session().expire_time().seconds(),
            lasting.session().update_time().seconds() + 900);
  rig.Last<v1::CreateSessionResponse>("name: 'brief' columns: ['x', 'y'] ttl { nanos: 1 }");
  std::this_thread::sleep_for(std::chrono::milliseconds(5));
  rig.host->Maintain();
  EXPECT_EQ(rig.Try("GetSession", "name: 'brief'").code(), kNotFound);
  EXPECT_EQ(rig.Metric("cotail_expired_sessions_total"), 1);
  EXPECT_EQ(rig.Metric("cotail_sessions"), 1);
}

}  // namespace
}  // namespace cotail::server
