#include "cotail/core/chi.h"
#include "cotail/core/damex.h"
#include "tests/server/rig.h"

namespace cotail::server {
namespace {

using enum absl::StatusCode;

TEST(Chi, ArrivesInChunksThatMakeUpCoresMatrix) {
  constexpr std::size_t kColumns = 800;  // Too many for one reply.
  const core::Matrix table = GroupedTable(50, kColumns);
  Rig rig;
  rig.Fill("s", table);
  const core::TailDependence expected =
      core::EstimateChi(core::Standardized(core::TableView::Of(table), {}), {.level = 0.8});
  v1::ChiResult result;
  std::vector<double> values;
  for (const auto& reply : rig.All<v1::ChiResponse>(SnapshotOf("s") + "options { level: 0.8 }")) {
    if (reply.has_result()) result = reply.result();
    if (!reply.has_rows()) continue;
    EXPECT_EQ(reply.rows().first_row() * kColumns, values.size());
    values.insert(values.end(), reply.rows().values().begin(), reply.rows().values().end());
  }
  EXPECT_TRUE(std::ranges::equal(values, expected.chi.values()));
  EXPECT_TRUE(std::ranges::equal(result.order(), expected.order));
  EXPECT_EQ(result.options().level(), 0.8);
}

TEST(Damex, CarriesCoresFacesAndCurve) {
  const core::Matrix table = GroupedTable(600);
  Rig rig;
  rig.Fill("s", table);
  const core::Damex expected =
      core::RunDamex(core::Standardized(core::TableView::Of(table), {}), {.share = 0.3});
  const auto replies = rig.All<v1::DamexResponse>(SnapshotOf("s") + "options { share: 0.3 }");
  const v1::DamexResult& result = replies.at(replies.size() - 2).result();
  EXPECT_EQ(result.threshold(), expected.threshold);
  EXPECT_EQ(result.options().curve_shares_size(), 20);
  EXPECT_EQ(result.curve(4).faces(), expected.curve[4].faces);
  EXPECT_EQ(result.curve(4).largest_count(), expected.curve[4].largest_count);
  const auto& faces = replies.back().faces().faces();
  ASSERT_EQ(faces.size(), expected.faces.size());
  for (int n = 0; n < faces.size(); ++n) {
    EXPECT_TRUE(std::ranges::equal(faces[n].column_positions(), expected.faces[n].columns));
    EXPECT_EQ(faces[n].count(), expected.faces[n].count);
  }
}

TEST(Analyses, NameABadOptionBeforeTheyLookForTheSession) {
  Rig rig;
  const std::string absent = SnapshotOf("absent");
  EXPECT_THAT(rig.Try("Chi", absent + "options { level: 1 }"),
              FailsWith(kInvalidArgument, "level"));
  EXPECT_THAT(rig.Try("Damex", absent + "options { share: 0 }"),
              FailsWith(kInvalidArgument, "share"));
  EXPECT_THAT(rig.Try("Sweep", absent + "options { min_k: 3 max_k: 2 }"),
              FailsWith(kInvalidArgument, "max_k"));
}

}  // namespace
}  // namespace cotail::server
