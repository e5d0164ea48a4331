#include <algorithm>
#include <cmath>
#include <random>

#include "server/digest.h"
#include "server/status/errors.h"
#include "server/store/store.h"
#include "server/wire/fit_file.h"
#include "server/wire/private.pb.h"
#include "tests/server/rig.h"

namespace cotail::server {
namespace {

using enum absl::StatusCode;

constexpr char kPreparedMargin[] =
    "margin { tail: TAIL_EITHER changes: CHANGES_DIFF season_rows: 2 }";

template <typename Reply>
std::string FileOf(Rig& rig, const std::string& request) {
  std::string file;
  for (const Reply& reply : rig.All<Reply>(request)) file += reply.fit_file();
  return file;
}

template <typename Request>
Stream SendFile(Stream stream, Request request, const std::string& file) {
  constexpr std::size_t kPiece = 1000;
  request.set_fit_file_bytes(file.size());
  for (std::size_t at = 0; at < file.size(); at += kPiece, request.Clear()) {
    request.set_fit_file(file.substr(at, kPiece));
    stream.Write(request);
  }
  return stream;
}

absl::Status Import(Rig& rig, const std::string& session, const std::string& file,
                    bool replace = false) {
  v1::ImportFitRequest request;
  request.set_session(session);
  request.set_name("f");
  request.set_replace_fit(replace);
  return SendFile(rig.Open("ImportFit"), request, file).Finish();
}

std::string ScoresOf(Stream stream, const std::string& fit) {
  stream.Write(fit, BatchOf(GroupedTable(50, 6, 9), 0, 50));
  const v1::ScoreResponse reply = stream.ReadAll<v1::ScoreResponse>().back();
  EXPECT_EQ(reply.scores_size(), 50);
  return reply.DebugString();
}

std::string ScoresOfSaved(Rig& rig, const std::string& session) {
  return ScoresOf(rig.Open("Score"), "session: '" + session + "' fit: 'f'");
}

// Ready for batches.
Stream OpenFile(Rig& rig, const std::string& file, const v1::ScoreRequest& request = {}) {
  Stream stream = SendFile(rig.Open("Score"), request, file);
  v1::ScoreResponse reply;
  EXPECT_TRUE(stream.Read(reply));
  EXPECT_EQ(reply.fit().size_bytes(), file.size());
  return stream;
}

v1::Session SessionOf(Rig& rig) { return rig.Last<v1::GetSessionResponse>("name: 's'").session(); }

TEST(FitFiles, ScoreAlikeSavedSentAndImported) {
  for (const bool of_groups : {false, true}) {
    Rig rig;
    rig.Fill("s");
    const std::string request = SnapshotOf("s") + "save_fit: 'f' send_fit: true options { " +
                                kPreparedMargin + (of_groups ? "}" : " k: 3 }");
    const std::string file = of_groups ? FileOf<v1::GroupsResponse>(rig, request)
                                       : FileOf<v1::ClusterResponse>(rig, request);
    EXPECT_EQ(FileOf<v1::ExportFitResponse>(rig, "session: 's' name: 'f'"), file);
    const v1::Fit fit = rig.Last<v1::GetFitResponse>("session: 's' name: 'f'").fit();
    EXPECT_EQ(fit.size_bytes(), file.size());
    EXPECT_EQ(fit.rarest_probability(), 1.0 / 600);
    EXPECT_TRUE(fit.has_create_time());

    Rig other;
    const std::string scores = ScoresOfSaved(rig, "s");
    EXPECT_EQ(ScoresOf(OpenFile(other, file), ""), scores);
    EXPECT_EQ(Import(other, "made", file), absl::OkStatus());
    EXPECT_EQ(ScoresOfSaved(other, "made"), scores);
    EXPECT_THAT(Import(other, "made", file), FailsWith(kAlreadyExists, "replace_fit"));
    EXPECT_EQ(Import(other, "made", file, true), absl::OkStatus());
  }
}

TEST(FitFiles, NeedNoSession) {
  Rig rig;
  const std::string file = FileOf<v1::ClusterResponse>(
      rig,
      "snapshot { table { columns: ['a', 'b'] batch { values: [1, 2, 3, 4, 5, 9] } } } "
      "options { k: 1 extreme { count: 1 } } send_fit: true");
  v1::ScoreRequest request;
  request.set_missing(v1::MISSING_NOT_EXTREME);
  const auto replies = OpenFile(rig, file, request)
                           .Write("batch { values: [nan, 1e9] }")
                           .ReadAll<v1::ScoreResponse>();
  EXPECT_THAT(replies.at(0).scores(0).columns(), testing::ElementsAre("b"));
  EXPECT_THAT(replies.at(0).scores(0).directions(), testing::ElementsAre(v1::DIRECTION_HIGH));
}

TEST(FitFiles, HoldNoRowsAndCountTowardsTheQuota) {
  Rig rig(Limits{.tenant_bytes = 70'000});
  rig.Fill("s");
  rig.Cluster("s", "options { k: 2 } save_fit: 'f'");
  const std::string scores = ScoresOfSaved(rig, "s");
  const std::string size = std::to_string(SessionOf(rig).fit_bytes());
  EXPECT_GT(SessionOf(rig).fit_bytes(), 600 * 6 * 8);
  EXPECT_THAT(rig.Try("Cluster", SnapshotOf("s") + "options { k: 2 } save_fit: 'g'"),
              FailsWith(kResourceExhausted, "saved fits take " + size));
  rig.Last<v1::TrimSessionResponse>("name: 's' keep_rows: 1");
  Rig restarted({}, rig.store);
  EXPECT_EQ(ScoresOfSaved(restarted, "s"), scores);
  EXPECT_EQ(restarted.Metric("cotail_cache_lookups_total", {{"kind", "ranks"}}), 0);
}

TEST(FitFiles, AreMadeOfAFitThatNeedsItsRows) {
  Rig rig;
  rig.Fill("s");
  const Clustered found =
      rig.Cluster("s", std::string("save_fit: 'f' options { k: 2 ") + kPreparedMargin + "}");
  const std::string file = FileOf<v1::ExportFitResponse>(rig, "session: 's' name: 'f'");
  const std::string scores = ScoresOfSaved(rig, "s");
  v1::Fit fit = rig.Last<v1::GetFitResponse>("session: 's' name: 'f'").fit();
  fit.clear_size_bytes();
  encoding::FitModel model;
  model.set_version(3);
  model.set_fit(fit.SerializeAsString());
  for (const v1::Cluster& each : found.clusters)
    model.mutable_centroids()->MergeFrom(each.centroid());
  ASSERT_EQ(rig.store->SaveFit({"default", "s"}, {"f", "", model.SerializeAsString(), {0, 600}},
                               true, [](std::size_t) { return absl::OkStatus(); }),
            absl::OkStatus());
  EXPECT_EQ(ScoresOfSaved(rig, "s"), scores);
  EXPECT_EQ(FileOf<v1::ExportFitResponse>(rig, "session: 's' name: 'f'"), file);
}

std::string SmallFile(Rig& rig, bool of_groups) {
  rig.Fill("s", GroupedTable(120));
  const std::string request =
      SnapshotOf("s") + "send_fit: true options { " + (of_groups ? "}" : kPreparedMargin);
  return of_groups ? FileOf<v1::GroupsResponse>(rig, request)
                   : FileOf<v1::ClusterResponse>(rig, request + " k: 2 }");
}

std::string Resealed(std::string file) {
  file.resize(file.size() - kDigestBytes);
  return file + Digest(file);
}

TEST(FitFiles, ThatAreCutOrChangedAreRefused) {
  Rig rig;
  const std::string file = SmallFile(rig, false);
  for (std::size_t at = 1; at < file.size(); at += at < 64 ? 1 : 37) {
    EXPECT_THAT(FitFile::Open(file.substr(0, at), {}).status(),
                FailsWith(kInvalidArgument, "cut short"));
    std::string changed = file;
    changed[at] ^= 1 << at % 8;
    EXPECT_THAT(FitFile::Open(changed, {}).status(), FailsWith(kInvalidArgument, "damaged"));
  }
  EXPECT_THAT(Import(rig, "t", "date,a,b\n"), FailsWith(kInvalidArgument, "no fit file"));
  EXPECT_THAT(Import(rig, "t", file + "\n"), FailsWith(kInvalidArgument, "checksum"));
  std::string later = file;
  later[12] = 9;
  EXPECT_THAT(Import(rig, "t", Resealed(later)), FailsWith(kFailedPrecondition, "version 9"));
  EXPECT_THAT(rig.Try("GetSession", "name: 't'"), FailsWith(kNotFound, ""));
}

TEST(FitFiles, AreHeldToTheirSizeAndToTheLimits) {
  Rig rig;
  const std::string file = SmallFile(rig, false);
  for (const char* size : {"2", "4"}) {
    EXPECT_THAT(rig.Try("Score", std::string("fit_file: 'abc' fit_file_bytes: ") + size),
                FailsWith(kInvalidArgument, "all pieces"));
  }
  EXPECT_THAT(rig.Try("Score", "fit_file_bytes: 1000000000"), FailsWith(kResourceExhausted, "512"));
  Rig small(Limits{.columns = 5, .memory_bytes = std::size_t{16} << 20U});
  EXPECT_THAT(small.Try("Score", "fit_file_bytes: 20000000"),
              FailsWith(kResourceExhausted, "--memory-budget"));
  EXPECT_THAT(Import(small, "t", file), FailsWith(kResourceExhausted, "--max-columns"));
}

// A checksum does not stop one who means harm.
TEST(FitFiles, WithARightChecksumAndWrongContentsAreRefusedOrScoreSoundly) {
  const core::Matrix rows = GroupedTable(8, 6, 9);
  for (const bool of_groups : {false, true}) {
    Rig rig;
    const std::string file = SmallFile(rig, of_groups);
    std::mt19937 random(1);
    std::size_t refused = 0;
    for (int trial = 0; trial < 1500; ++trial) {
      std::string changed = file;
      // Half of the changes go to either end, where the numbers that stand alone are.
      const std::size_t at = trial % 2 == 0 ? random() : file.size() - 300 + random() % 700;
      changed[at % file.size()] = static_cast<char>(random());
      changed = Resealed(changed);
      const auto opened = FitFile::Open(changed, {});
      const auto fit = opened.ok() ? opened->Describe() : opened.status();
      const auto scorer = fit.ok() ? opened->Read(*fit) : fit.status();
      refused += scorer.ok() ? 0 : 1;
      if (!scorer.ok()) continue;
      // Given margins, logarithms or a season by the times may now refuse the rows.
      CatchErrors([&] {
        for (const core::RowScore& score : scorer->Score({rows.values()})) {
          const double chance = score.exceedance_probability;
          EXPECT_TRUE(score.dropped || (chance > 0 && chance <= 1 && std::isfinite(score.norm)));
        }
        return absl::OkStatus();
      }).IgnoreError();
    }
    EXPECT_GT(refused, 300);
    EXPECT_LT(refused, 1400);
  }
}

}  // namespace
}  // namespace cotail::server
