// Fills the client's structs by position, and makes each call to the server that is named.
#include <cotail/client/cancellation.h>
#include <cotail/client/client.h>
#include <cotail/client/options.h>
#include <cotail/client/results.h>
#include <cotail/client/scorer.h>
#include <cotail/client/uploader.h>

#include "expect.h"

namespace cotail::client {
namespace {

using std::chrono_literals::operator""ms;

void CheckStructs() {
  const RetryPolicy r{1ms, 2ms, 3ms};
  EXPECT(r.first_pause == 1ms && r.longest_pause == 2ms && r.patience == 3ms);
  const TlsOptions t{"a", "b", "c", "d"};
  EXPECT(t.ca_file == "a" && t.cert_file == "b" && t.key_file == "c" && t.server_name == "d");
  const ConnectOptions c{t, "e", 4ms, r};
  EXPECT(c.tls.has_value() && c.token == "e" && c.connect_timeout == 4ms &&
         c.retry.patience == 3ms);
  Cancellation stop;
  const CallOptions o{std::chrono::system_clock::now(), &stop, [](const v1::Progress&) {},
                      [](const absl::Status&) {}};
  EXPECT(o.deadline.has_value() && o.cancellation == &stop && o.on_progress && o.on_retry);
  const UploadOptions u{"w", 1};
  EXPECT(u.writer_id == "w" && u.window_bytes == 1);
  const UploadTotals n{1, 2, 3};
  EXPECT(n.held_rows == 1 && n.uploaded_rows == 2 && n.session_rows == 3);
  const Assignment a{1, "l", 2, 3, 4};
  EXPECT(a.row == 1 && a.label == "l" && a.cluster == 2 && a.cosine == 3 && a.norm == 4);
  EXPECT(Clustering{v1::ClusterResult(), {v1::Cluster()}, {a}}.assignments.size() == 1);
  EXPECT(ChiMatrix{v1::ChiResult(), {1}}.values.size() == 1);
  EXPECT(DamexFaces{v1::DamexResult(), {v1::DamexFace()}}.faces.size() == 1);
}

// The two columns are large in turn.
v1::Batch Rows(int count, double scale = 1) {
  v1::Batch batch;
  for (int row = 0; row < count; ++row) {
    for (int column = 0; column < 2; ++column) {
      batch.add_values(row % 2 == column ? scale * row : -row);
    }
  }
  return batch;
}

void CheckUploads(const Client& client, const v1::Session& session) {
  Uploader first = client.StartUpload(session, {.writer_id = "w"}).value();
  EXPECT(first.Append(Rows(100)).ok() && first.Flush().ok() && first.Finish().ok());
  Uploader again = client.StartUpload(session, {.writer_id = "w"}, CallOptions{}).value();
  EXPECT(again.Append(Rows(200)).ok() && again.Finish().ok());
  EXPECT(again.totals().held_rows == 100 && again.totals().uploaded_rows == 100);
  again = client.StartUpload(session, {.writer_id = "w"}).value();
  EXPECT(IsChangedSource(again.Append(Rows(200, 2))));
}

template <typename Request>
Request About(const std::string& session) {
  Request request;
  request.mutable_snapshot()->set_session(session);
  return request;
}

void CheckAnalyses(const Client& client, const std::string& name) {
  auto request = About<v1::ClusterRequest>(name);
  request.mutable_options()->set_k(2);
  request.set_save_fit("f");
  const Clustering found = client.Cluster(request).value();
  EXPECT(found.result.extremes() == 20 && found.clusters.size() == 2 &&
         found.assignments.size() == 20);
  auto sweep = About<v1::SweepRequest>(name);
  sweep.mutable_options()->set_max_k(2);
  EXPECT(client.Sweep(sweep).value().findings().points_size() == 2);
  const ChiMatrix chi = client.Chi(About<v1::ChiRequest>(name)).value();
  EXPECT(chi.size() == 2 && chi.at(0, 1) == 0 && chi.result.order_size() == 2);
  const DamexFaces damex = client.Damex(About<v1::DamexRequest>(name)).value();
  EXPECT(damex.faces.size() == 2 && damex.result.extremes() == 20);

  EXPECT(client.GetFit(name, "f").value().name() == "f");
  EXPECT(client.ListFits(name).value().size() == 1);
  Scorer scorer = client.StartScoring(name, "f").value();
  EXPECT(scorer.fit().name() == "f" && scorer.Score(Rows(3, 1000)).value().at(2).extreme());
  EXPECT(client.DeleteFit(name, "f").ok());
}

void CheckCalls(const std::string& address) {
  const Client client = Client::Connect(address, {.retry = {.patience = 0ms}}).value();
  EXPECT(client.CheckHealth().ok());
  const std::string name = UniqueName("s-");
  v1::CreateSessionRequest request;
  request.set_name(name);
  request.add_columns("x");
  request.add_columns("y");
  CheckUploads(client, client.CreateSession(request).value());
  EXPECT(client.GetSession(name).value().row_count() == 200);
  CheckAnalyses(client, name);
  EXPECT(client.DeleteSession(name).ok() && client.ListSessions().value().empty());
  EXPECT(absl::IsNotFound(client.GetSession(name).status()));

  Cancellation stop;
  bool heard = false;
  const Cancellation::Hook hook(&stop, [&] { heard = true; });
  stop.Cancel();
  EXPECT(heard && stop.cancelled());
  EXPECT(absl::IsCancelled(client.GetSession(name, {.cancellation = &stop}).status()));
  EXPECT(!ReadTokenFile("/dev/null/absent").ok());
  Client (*volatile in_process)(std::shared_ptr<grpc::Channel>) = &Client::InProcess;
  EXPECT(in_process != nullptr);  // It links.
}

}  // namespace
}  // namespace cotail::client

int main(int argc, char** argv) try {
  cotail::client::CheckStructs();
  cotail::client::CheckCalls(argc > 1 ? argv[1] : "");
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
