// An Uploader's threads against those of its caller. Apart from the other tests of the client, so
// that ThreadSanitizer needs no server built.
#include <grpcpp/grpcpp.h>
#include <gtest/gtest.h>

#include <atomic>
#include <thread>

#include "cotail/client/client.h"
#include "cotail/v1/cotail.grpc.pb.h"

namespace cotail::client {
namespace {

// Counts one writer's rows. It breaks each stream after a few batches, losing the last reply.
class CountingService : public v1::CotailService::Service {
 public:
  grpc::Status AppendObservations(
      grpc::ServerContext* /*context*/,
      grpc::ServerReaderWriter<v1::AppendObservationsResponse, v1::AppendObservationsRequest>*
          stream) override {
    int batches = 0;
    for (v1::AppendObservationsRequest request; stream->Read(&request);) {
      std::int64_t offset = request.writer_offset();
      const bool is_new = rows.compare_exchange_strong(offset, offset + 1);
      if (request.writer_offset() > offset) return {grpc::StatusCode::OUT_OF_RANGE, "a gap"};
      if (++batches == 25) return {grpc::StatusCode::UNAVAILABLE, "broken"};
      v1::AppendObservationsResponse reply;
      reply.set_stored_rows(is_new ? 1 : 0);
      reply.set_repeated_rows(is_new ? 0 : 1);
      reply.set_session_rows(rows);
      stream->Write(reply);
    }
    return grpc::Status::OK;
  }

  std::atomic<std::int64_t> rows = 0;
};

class UploaderThreads : public ::testing::Test {
 protected:
  UploaderThreads() {
    server_ = grpc::ServerBuilder()
                  .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port_)
                  .RegisterService(&service_)
                  .BuildAndStart();
  }

  // Its window holds a few rows.
  Uploader Start(const CallOptions& call = {}) const {
    v1::Session session;
    session.set_name("s");
    session.add_columns("x");
    const ConnectOptions options{.retry = {.first_pause = std::chrono::milliseconds(1)}};
    const Client client = Client::Connect("127.0.0.1:" + std::to_string(port_), options).value();
    return client.StartUpload(session, {.window_bytes = 512}, call).value();
  }

  static v1::Batch OneRow() {
    v1::Batch batch;
    batch.add_values(1);
    return batch;
  }

  CountingService service_;
  int port_ = 0;
  std::unique_ptr<grpc::Server> server_;
};

TEST_F(UploaderThreads, TotalsRiseWhileStreamsBreak) {
  constexpr int kRows = 200;
  Uploader uploader = Start();
  const std::jthread watcher([&](const std::stop_token& stop) {
    for (std::int64_t last = 0; !stop.stop_requested(); std::this_thread::yield()) {
      const std::int64_t now = uploader.totals().uploaded_rows;
      EXPECT_GE(now, std::exchange(last, now));
    }
  });
  for (int row = 1; row <= kRows; ++row) {
    ASSERT_TRUE(uploader.Append(OneRow()).ok());
    if (row % 70 != 0) continue;
    ASSERT_TRUE(uploader.Flush().ok());
    EXPECT_EQ(uploader.totals().uploaded_rows, row);
  }
  EXPECT_TRUE(uploader.Finish().ok());
  EXPECT_EQ(uploader.totals().uploaded_rows, kRows);
  EXPECT_EQ(service_.rows, kRows);
}

TEST_F(UploaderThreads, AnotherThreadCancelsARunningUpload) {
  Cancellation cancellation;
  Uploader uploader = Start({.cancellation = &cancellation});
  const std::jthread canceller([&](const std::stop_token& stop) {
    while (uploader.totals().uploaded_rows < 30 && !stop.stop_requested())
      std::this_thread::yield();
    cancellation.Cancel();
  });
  absl::Status status;
  while (status.ok()) status = uploader.Append(OneRow());
  EXPECT_TRUE(absl::IsCancelled(status)) << status;
  EXPECT_LE(uploader.totals().uploaded_rows, service_.rows);
}

TEST_F(UploaderThreads, AnAbandonedUploadKeepsWhatWasAcknowledged) {
  std::int64_t acknowledged = 0;
  {
    Uploader uploader = Start();
    for (int row = 0; row < 40; ++row) ASSERT_TRUE(uploader.Append(OneRow()).ok());
    acknowledged = uploader.totals().uploaded_rows;
  }
  EXPECT_GT(acknowledged, 0);
  EXPECT_GE(service_.rows, acknowledged);
}

}  // namespace
}  // namespace cotail::client
