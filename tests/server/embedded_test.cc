#include "server/embedded.h"

#include <grpcpp/channel.h>
#include <gtest/gtest.h>

#include "cotail/v1/cotail.grpc.pb.h"

namespace cotail::server {
namespace {

grpc::StatusCode CreateThroughStub(const Embedded& embedded) {
  v1::CreateSessionRequest request;
  request.set_name("s");
  for (int j = 0; j < 20'000; ++j) request.add_columns(std::to_string(j));
  grpc::ClientContext context;
  v1::CreateSessionResponse reply;
  return v1::CotailService::NewStub(embedded.channel())
      ->CreateSession(&context, request, &reply)
      .error_code();
}

TEST(Embedded, ServesTheGeneratedStubWithWideLimitsAndItsOwnSessions) {
  const Embedded first;
  const Embedded second;
  EXPECT_EQ(CreateThroughStub(first), grpc::OK);
  EXPECT_EQ(CreateThroughStub(first), grpc::ALREADY_EXISTS);
  EXPECT_EQ(CreateThroughStub(second), grpc::OK);
}

}  // namespace
}  // namespace cotail::server
