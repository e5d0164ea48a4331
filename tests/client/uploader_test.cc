#include <future>
#include <random>
#include <thread>

#include "client/packed_rows.h"
#include "tests/client/client_fixture.h"

namespace cotail::client {
namespace {

using UploaderTest = ClientFixture;

TEST_F(UploaderTest, SendsCellsWithoutCopyingThem) {
  v1::Batch batch = Rows(0, 100);
  const void* cells = batch.packed_values().data();
  std::vector<grpc::Slice> slices;
  const PackedRows rows = PackedRows::From(std::move(batch), 2).value();
  ASSERT_TRUE(rows.Encode(v1::AppendObservationsRequest(), 0, 100).Dump(&slices).ok());
  EXPECT_EQ(slices.back().begin(), cells);
}

TEST_F(UploaderTest, SplitsABatchAboveTheMessageLimit) {
  Uploader uploader = client_.StartUpload(session_).value();
  ASSERT_EQ(uploader.Append(Rows(0, 200'000)), kOk);  // 4.7 MB
  ASSERT_EQ(uploader.Finish(), kOk);
  EXPECT_EQ(uploader.totals().session_rows, 200'000);
  ExpectRows(200'000);
}

TEST_F(UploaderTest, TakesPlainValuesAndRefusesAPartOfARow) {
  Uploader uploader = client_.StartUpload(session_).value();
  v1::Batch batch;
  for (const double value : {1, 0, 0, 2}) batch.add_values(value);
  for (const char* label : {"0", "1"}) batch.add_labels(label);
  ASSERT_EQ(uploader.Append(batch), kOk);
  ASSERT_EQ(uploader.Append({}), kOk);
  batch.add_values(3);
  EXPECT_TRUE(absl::IsInvalidArgument(uploader.Append(batch)));
  EXPECT_TRUE(absl::IsInvalidArgument(uploader.Finish()));
  ExpectRows(2);
}

TEST_F(UploaderTest, StoresEachRowOnceWhereverAcknowledgementsAreLost) {
  std::mt19937 random(1);
  std::deque<FlakyServer::Fault> faults(40);
  for (auto& fault : faults) fault.replies = static_cast<int>(random() % 5);
  flaky_.Plan(faults);
  Uploader uploader = client_.StartUpload(session_, {.window_bytes = 2000}).value();
  for (int row = 0; row < 2000; row += 10) ASSERT_EQ(uploader.Append(Rows(row, row + 10)), kOk);
  ASSERT_EQ(uploader.Finish(), kOk);
  EXPECT_EQ(flaky_.calls, 41);
  EXPECT_EQ(uploader.totals().uploaded_rows, 2000);
  ExpectRows(2000);
}

TEST_F(UploaderTest, ResumesAfterTheConnectionDrops) {
  std::promise<void> retrying;
  std::once_flag once;
  const auto on_retry = [&](const absl::Status&) {
    std::call_once(once, [&] { retrying.set_value(); });
  };
  Uploader uploader = client_.StartUpload(session_, {}, {.on_retry = on_retry}).value();
  ASSERT_EQ(uploader.Append(Rows(0, 10)), kOk);
  ASSERT_EQ(uploader.Flush(), kOk);
  flaky_.Drop();
  ASSERT_EQ(uploader.Append(Rows(10, 20)), kOk);
  retrying.get_future().wait();
  flaky_.Listen();
  ASSERT_EQ(uploader.Finish(), kOk);
  ExpectRows(20);
}

TEST_F(UploaderTest, WaitsWhileTheWindowIsFull) {
  flaky_.stalled = true;
  // A batch is about 2.2 kB.
  Uploader uploader = client_.StartUpload(session_, {.window_bytes = 7000}).value();
  std::atomic<int> queued = 0;
  std::thread producer([&] {
    for (; queued < 10; ++queued)
      uploader.Append(Rows(100 * queued, 100 * queued + 100)).IgnoreError();
  });
  for (int i = 0; i < 5000 && queued < 3; ++i) std::this_thread::sleep_for(milliseconds(1));
  std::this_thread::sleep_for(milliseconds(50));
  EXPECT_EQ(queued, 3);
  flaky_.stalled = false;
  producer.join();
  ASSERT_EQ(uploader.Finish(), kOk);
  ExpectRows(1000);
}

TEST_F(UploaderTest, GivesUpOnAServerThatStaysAway) {
  Uploader uploader = Connect(milliseconds(50)).StartUpload(session_).value();
  flaky_.Drop();
  ASSERT_EQ(uploader.Append(Rows(0, 10)), kOk);
  const absl::Status status = uploader.Finish();
  EXPECT_TRUE(absl::IsUnavailable(status));
  EXPECT_THAT(std::string(status.message()), testing::HasSubstr("gave up"));
}

TEST_F(UploaderTest, DoesNotRetryARefusal) {
  flaky_.Plan({{.code = grpc::StatusCode::RESOURCE_EXHAUSTED}});
  Uploader uploader = client_.StartUpload(session_).value();
  ASSERT_EQ(uploader.Append(Rows(0, 10)), kOk);
  EXPECT_TRUE(absl::IsResourceExhausted(uploader.Finish()));
  EXPECT_EQ(flaky_.calls, 1);
}

TEST_F(UploaderTest, NeverWritesToALaterSessionOfTheSameName) {
  ASSERT_EQ(direct_.DeleteSession("s"), kOk);
  ASSERT_EQ(direct_.CreateSession(NewSession("s")).status(), kOk);
  Uploader uploader = client_.StartUpload(session_).value();
  ASSERT_EQ(uploader.Append(Rows(0, 10)), kOk);
  EXPECT_TRUE(absl::IsNotFound(uploader.Finish()));
}

TEST_F(UploaderTest, EndsWhenCancelledOrDestroyed) {
  flaky_.stalled = true;
  Cancellation cancellation;
  Uploader cancelled = client_.StartUpload(session_, {}, {.cancellation = &cancellation}).value();
  ASSERT_EQ(cancelled.Append(Rows(0, 10)), kOk);
  ASSERT_EQ(client_.StartUpload(session_).value().Append(Rows(0, 10)), kOk);
  cancellation.Cancel();
  EXPECT_TRUE(absl::IsCancelled(cancelled.Finish()));
}

TEST_F(UploaderTest, ANamedWriterSkipsWhatIsHeldWhateverTheBatchSizes) {
  Upload(25, "w");
  Uploader uploader = client_.StartUpload(session_, {.writer_id = "w"}).value();
  for (int row = 0; row < 70; row += 7) ASSERT_EQ(uploader.Append(Rows(row, row + 7)), kOk);
  ASSERT_EQ(uploader.Finish(), kOk);
  EXPECT_EQ(uploader.totals().held_rows, 25);
  EXPECT_EQ(uploader.totals().uploaded_rows, 45);
  Upload(80, "w");
  ExpectRows(80);
}

TEST_F(UploaderTest, ANamedWriterRefusesOtherRowsOrFewer) {
  Upload(25, "w");
  for (const v1::Batch& batch : {Rows(1, 50), Rows(0, 24)}) {
    Uploader uploader = client_.StartUpload(session_, {.writer_id = "w"}).value();
    uploader.Append(batch).IgnoreError();
    EXPECT_TRUE(IsChangedSource(uploader.Finish()));
  }
  ExpectRows(25);
}

}  // namespace
}  // namespace cotail::client
