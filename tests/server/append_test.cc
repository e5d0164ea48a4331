#include <thread>

#include "tests/server/rig.h"

namespace cotail::server {
namespace {

using enum absl::StatusCode;

// Sends rows [begin, end) as the writer "w".
Stream AppendAsWriter(Rig& rig, std::size_t begin, std::size_t end) {
  return rig.Open("AppendObservations")
      .Write("session: 's' writer_id: 'w' writer_offset: " + std::to_string(begin) +
                 " writer_checksum: " + std::to_string(end),
             BatchOf(GroupedTable(600), begin, end));
}

std::string Acknowledgement(Stream upload) {
  return upload.ReadAll<v1::AppendObservationsResponse>().at(0).ShortDebugString();
}

TEST(Append, StoresARepeatedRowOnce) {
  Rig rig;
  rig.Create("s", 6);
  EXPECT_EQ(Acknowledgement(AppendAsWriter(rig, 0, 400)),
            "stored_rows: 400 session_rows: 400 writer_offset: 400");
  EXPECT_EQ(Acknowledgement(AppendAsWriter(rig, 250, 600)),
            "stored_rows: 200 repeated_rows: 150 session_rows: 600 writer_offset: 600");
  EXPECT_EQ(Acknowledgement(AppendAsWriter(rig, 0, 10)),
            "repeated_rows: 10 session_rows: 600 writer_offset: 600");
  EXPECT_EQ(rig.Last<v1::GetWriterResponse>("session: 's' writer_id: 'w'").ShortDebugString(),
            "writer_offset: 600 writer_checksum: 600 last_row: 599");
  rig.Fill("whole");
  EXPECT_EQ(rig.Cluster("s").Findings(), rig.Cluster("whole").Findings());
}

TEST(Append, RefusesAGap) {
  Rig rig;
  rig.Create("s", 6);
  EXPECT_THAT(AppendAsWriter(rig, 7, 9).Finish(), FailsWith(kOutOfRange, "7"));
  EXPECT_EQ(rig.Last<v1::GetWriterResponse>("session: 's' writer_id: 'w'").writer_offset(), 0);
}

TEST(Append, TakesPlainValuesAsItTakesPackedOnes) {
  Rig rig;
  const core::Matrix table = GroupedTable(600);
  v1::Batch plain = BatchOf(table, 0, 600);
  plain.clear_packed_values();
  plain.mutable_values()->Assign(table.values().begin(), table.values().end());
  rig.Create("plain", 6);
  EXPECT_EQ(rig.Open("AppendObservations").Write("session: 'plain'", plain).Finish().code(), kOk);
  rig.Fill("packed", table);
  EXPECT_EQ(rig.Cluster("plain").Findings(), rig.Cluster("packed").Findings());
}

TEST(Append, AcknowledgesABatchWithoutRows) {
  Rig rig;
  rig.Fill("s");
  EXPECT_EQ(Acknowledgement(rig.Start("AppendObservations", "session: 's'")), "session_rows: 600");
  EXPECT_EQ(rig.Open("AppendObservations").Finish(), absl::OkStatus());
}

TEST(Append, EndsAtABadBatchAndKeepsTheEarlierOnes) {
  Rig rig;
  rig.Create("s", 2);
  std::int64_t rows = 0;
  for (const auto& [request, words] : std::map<std::string, std::string>{
           {"batch { values: [1, 2, 3] }", "cells in a batch is 3"},
           {"batch { values: [1, 2, 3, -inf] }", "row 2, column \"c1\" is -inf"},
           {"batch { values: [1, 2] labels: ['a', 'b'] }", "labels in a batch is 2"},
           {"batch { values: [1, 2] packed_values: '12345678' }", "both"},
           {"batch { packed_values: '123' }", "packed_values is 3"},
           {"session: 'other'", "first message"},
           {"writer_id: 'w'", "writer_offset"},
           {"writer_offset: 0", "writer_id"},
           {"writer_id: 'w' writer_offset: -1", "writer_offset is -1"}}) {
    Stream upload = rig.Start("AppendObservations", "session: 's' batch { values: [1, nan] }");
    v1::AppendObservationsResponse taken;
    ASSERT_TRUE(upload.Read(taken));
    EXPECT_THAT(upload.Write(request).Finish(), FailsWith(kInvalidArgument, words));
    EXPECT_EQ(rig.CountRows("s"), ++rows);
  }
}

TEST(Append, DoesNotTakeAMalformedMessageForTheEnd) {
  Rig rig;
  rig.Create("s", 2);
  EXPECT_THAT(rig.Open("AppendObservations").WriteBytes("\x0a\x7fshort").Finish(),
              FailsWith(kInvalidArgument, "not a valid AppendObservationsRequest"));
}

TEST(Append, NeverReachesALaterSessionOfTheSameName) {
  Rig rig;
  rig.Create("s", 2);
  Stream upload = rig.Start("AppendObservations", "session: 's' batch { values: [1, 2] }");
  v1::AppendObservationsResponse taken;
  ASSERT_TRUE(upload.Read(taken));
  rig.Last<v1::DeleteSessionResponse>("name: 's'");
  rig.Create("s", 2);
  EXPECT_EQ(upload.Write("batch { values: [3, 4] }").Finish().code(), kNotFound);
  EXPECT_EQ(rig.CountRows("s"), 0);
}

TEST(Append, TakesSeveralCallsAtOnce) {
  Rig rig;
  rig.Create("s", 6);
  {
    std::vector<std::jthread> writers(4);
    for (auto& writer : writers) {
      writer = std::jthread([&] { rig.Append("s", GroupedTable(200), 0, 200, 10); });
    }
  }
  EXPECT_EQ(rig.CountRows("s"), 800);
}

}  // namespace
}  // namespace cotail::server
