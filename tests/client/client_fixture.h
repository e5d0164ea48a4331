#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <chrono>
#include <string>
#include <vector>

#include "cotail/client/client.h"
#include "tests/client/flaky_server.h"

namespace cotail::client {

using std::chrono::milliseconds;
inline const absl::Status kOk = absl::OkStatus();

// A session "s" of two columns, with a direct client and one that goes through a FlakyServer.
class ClientFixture : public testing::Test {
 protected:
  // Rows `begin` to `end` of a table whose row i is labelled "i" and has the norm i + 1.
  static v1::Batch Rows(int begin, int end) {
    std::vector<double> cells;
    v1::Batch batch;
    for (int i = begin; i < end; ++i) {
      cells.insert(cells.end(), {i % 2 == 0 ? i + 1.0 : 0, i % 2 == 0 ? 0 : i + 1.0});
      batch.add_labels(std::to_string(i));
    }
    batch.set_packed_values(cells.data(), cells.size() * sizeof(double));
    return batch;
  }

  static v1::CreateSessionRequest NewSession(const std::string& name) {
    v1::CreateSessionRequest request;
    request.set_name(name);
    request.add_columns("x");
    request.add_columns("y");
    return request;
  }

  // Makes every row of "s" an extreme, with its values as they are.
  static v1::ClusterRequest EveryRow() {
    v1::ClusterRequest request;
    request.mutable_snapshot()->set_session("s");
    v1::ClusterOptions& options = *request.mutable_options();
    options.set_k(2);
    options.mutable_margin()->set_margins(v1::MARGINS_GIVEN);
    options.mutable_extreme()->set_fraction(1);
    options.mutable_search()->set_restarts(1);
    options.mutable_search()->set_refine(0);
    return request;
  }

  Client Connect(milliseconds patience = milliseconds(20'000)) {
    return Client::Connect(
               flaky_.address(),
               {.token = "secret", .retry = {milliseconds(1), milliseconds(5), patience}})
        .value();
  }

  void Upload(int rows, const std::string& writer = "") {
    Uploader uploader = direct_.StartUpload(session_, {.writer_id = writer}).value();
    ASSERT_EQ(uploader.Append(Rows(0, rows)), kOk);
    ASSERT_EQ(uploader.Finish(), kOk);
  }

  // The session holds Rows(0, rows): each once, and in order.
  void ExpectRows(int rows) {
    const std::vector<Assignment> held = direct_.Cluster(EveryRow()).value().assignments;
    ASSERT_EQ(std::ssize(held), rows);
    for (int i = 0; i < rows; ++i) {
      ASSERT_EQ(held[i].label, std::to_string(i));
      ASSERT_NEAR(held[i].norm, i + 1, 1e-6);
    }
  }

  FlakyServer flaky_;
  Client direct_ = Client::InProcess(flaky_.real_channel());
  Client client_ = Connect();
  v1::Session session_ = direct_.CreateSession(NewSession("s")).value();
};

}  // namespace cotail::client
