// Drives the real service over an in-process channel. Requests are written in
// Protocol Buffers' text format.
#pragma once

#include <absl/status/status.h>
#include <absl/strings/match.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cotail/core/matrix.h"
#include "cotail/v1/dependence.pb.h"
#include "cotail/v1/fit.pb.h"
#include "server/host.h"

namespace cotail::server {

// Options of a Cluster call that would run for minutes on Rig::Fill's table.
inline constexpr char kEndless[] =
    "options { k: 9 extreme { fraction: 1 } search { restarts: 1000000 } }";

// Rows in which one of three groups of columns is large.
core::Matrix GroupedTable(std::size_t rows, std::size_t columns = 6, unsigned seed = 1);
// Rows [begin, end) of `table`, packed. Row i is labelled "r<i>".
v1::Batch BatchOf(const core::Matrix& table, std::size_t begin, std::size_t end);

// Whether `condition` comes true within ten seconds.
bool Eventually(const std::function<bool()>& condition);

MATCHER_P2(FailsWith, code, words, "") {
  return arg.code() == code && absl::StrContains(arg.message(), words);
}

MATCHER_P(SameAs, expected, "") { return arg.DebugString() == expected.DebugString(); }

// An open call. Cancelled on destruction.
class Stream {
 public:
  struct Wire;
  explicit Stream(std::shared_ptr<Wire> wire) : wire_(std::move(wire)) {}

  // Sends a request, with `batch` as its batch if one is given.
  Stream& Write(const std::string& text, const std::optional<v1::Batch>& batch = std::nullopt);
  Stream& Write(const google::protobuf::Message& request);
  Stream& WriteBytes(const std::string& bytes);
  // False at the end of the replies.
  bool Read(google::protobuf::Message& reply);
  void Close();
  void Cancel();
  // Closes, skips the replies that are left, and returns the status.
  absl::Status Finish();
  std::string request_id() const;

  // All replies of a call that must succeed.
  template <typename Reply>
  std::vector<Reply> ReadAll() {
    Close();
    std::vector<Reply> replies;
    for (Reply reply; Read(reply);) replies.push_back(reply);
    EXPECT_EQ(Finish(), absl::OkStatus());
    return replies;
  }

 private:
  std::shared_ptr<Wire> wire_;
};

struct Clustered {
  v1::ClusterResult result;
  std::vector<v1::Cluster> clusters;
  std::vector<v1::Assignment> assignments;

  explicit Clustered(const std::vector<v1::ClusterResponse>& replies);
  // Everything but the session's name and uid.
  std::string Findings() const;
};

class Rig {
 public:
  // Without a store, on a new one in memory.
  explicit Rig(Host::Options options = {}, std::shared_ptr<Store> shared_store = nullptr);
  explicit Rig(const Limits& limits) : Rig(Host::Options{.limits = limits}) {}

  // A method of Cotail's by name, or any other by its path.
  Stream Open(const std::string& method);
  Stream Start(const std::string& method, const std::string& request) {
    return Open(method).Write(request);
  }
  absl::Status Try(const std::string& method, const std::string& request) {
    return Start(method, request).Finish();
  }

  // The replies of a call that must succeed, and the last of them.
  template <typename Reply>
  std::vector<Reply> All(const std::string& request) {
    const std::string& type = Reply::descriptor()->name();
    return Start(type.substr(0, type.rfind("Response")), request).template ReadAll<Reply>();
  }
  template <typename Reply>
  Reply Last(const std::string& request) {
    const std::vector<Reply> replies = All<Reply>(request);
    return replies.empty() ? Reply() : replies.back();
  }

  // A session with the columns c0, c1 and so on.
  v1::Session Create(const std::string& name, std::size_t columns);
  void Append(const std::string& name, const core::Matrix& table, std::size_t begin,
              std::size_t end, std::size_t batch_rows = 1000);
  v1::Session Fill(const std::string& name, const core::Matrix& table = GroupedTable(600));
  std::int64_t CountRows(const std::string& name);
  // `more` is the rest of the request, and `snapshot` the rest of its snapshot.
  Clustered Cluster(const std::string& name, const std::string& more = "options { k: 3 }",
                    const std::string& snapshot = "");

  // The sum of a metric's series whose labels include these. A histogram gives its count.
  double Metric(const std::string& name, const std::map<std::string, std::string>& labels = {});
  bool ReachesJobs(double running, double queued);

  const std::shared_ptr<Store> store;
  const std::unique_ptr<Host> host;
  // For the calls that are opened from now on.
  std::map<std::string, std::string> headers;
  std::chrono::milliseconds timeout = std::chrono::seconds(120);

 private:
  const std::shared_ptr<grpc::Channel> channel_;
};

// "snapshot { session: NAME MORE } "
std::string SnapshotOf(const std::string& name, const std::string& more = "");

}  // namespace cotail::server
