#include "tests/server/rig.h"

#include <google/protobuf/text_format.h>
#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/support/sync_stream.h>
#include <prometheus/collectable.h>
#include <prometheus/metric_family.h>

#include <algorithm>
#include <random>
#include <thread>
#include <utility>

#include "server/backend.h"
#include "server/store/store.h"

namespace cotail::server {

core::Matrix GroupedTable(std::size_t rows, std::size_t columns, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> uniform(1e-9, 1);
  core::Matrix table(rows, columns);
  for (std::size_t i = 0; i < rows; ++i) {
    const double shocks[] = {1 / uniform(random), 1 / uniform(random), 1 / uniform(random)};
    for (std::size_t j = 0; j < columns; ++j) table(i, j) = shocks[j % 3] * (1 + uniform(random));
  }
  return table;
}

v1::Batch BatchOf(const core::Matrix& table, std::size_t begin, std::size_t end) {
  v1::Batch batch;
  batch.set_packed_values(table.values().data() + begin * table.columns(),
                          (end - begin) * table.columns() * sizeof(double));
  for (std::size_t i = begin; i < end; ++i) batch.add_labels("r" + std::to_string(i));
  return batch;
}

bool Eventually(const std::function<bool()>& condition) {
  for (int attempt = 0; attempt < 5000; ++attempt) {
    if (condition()) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return false;
}

std::string SnapshotOf(const std::string& name, const std::string& more) {
  return "snapshot { session: '" + name + "' " + more + " } ";
}

struct Stream::Wire {
  ~Wire() {
    context.TryCancel();
    if (!finished) static_cast<void>(stream->Finish());
  }

  std::string method;
  std::string path;
  grpc::ClientContext context;
  std::unique_ptr<grpc::ClientReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>> stream;
  bool closed = false;
  std::optional<absl::Status> finished;
};

Stream& Stream::Write(const std::string& text, const std::optional<v1::Batch>& batch) {
  namespace protobuf = google::protobuf;
  const protobuf::Descriptor* type =
      protobuf::DescriptorPool::generated_pool()->FindMessageTypeByName("cotail.v1." +
                                                                        wire_->method + "Request");
  const std::unique_ptr<protobuf::Message> request(
      protobuf::MessageFactory::generated_factory()->GetPrototype(type)->New());
  EXPECT_TRUE(protobuf::TextFormat::ParseFromString(text, request.get())) << text;
  if (batch) {
    request->GetReflection()
        ->MutableMessage(request.get(), type->FindFieldByName("batch"))
        ->CopyFrom(*batch);
  }
  return Write(*request);
}

Stream& Stream::Write(const google::protobuf::Message& request) {
  return WriteBytes(request.SerializeAsString());
}

Stream& Stream::WriteBytes(const std::string& bytes) {
  const grpc::Slice slice(bytes);
  wire_->stream->Write(grpc::ByteBuffer(&slice, 1));
  return *this;
}

bool Stream::Read(google::protobuf::Message& reply) {
  grpc::ByteBuffer bytes;
  if (!wire_->stream->Read(&bytes)) return false;
  EXPECT_LE(bytes.Length(), kMostReplyBytes);
  return grpc::SerializationTraits<google::protobuf::Message>::Deserialize(&bytes, &reply).ok();
}

void Stream::Close() {
  if (!std::exchange(wire_->closed, true)) wire_->stream->WritesDone();
}

void Stream::Cancel() { wire_->context.TryCancel(); }

absl::Status Stream::Finish() {
  if (!wire_->finished) {
    Close();
    for (grpc::ByteBuffer bytes; wire_->stream->Read(&bytes);) bytes.Clear();
    const grpc::Status status = wire_->stream->Finish();
    wire_->finished.emplace(static_cast<absl::StatusCode>(status.error_code()),
                            status.error_message());
  }
  return *wire_->finished;
}

std::string Stream::request_id() const {
  const auto& trailers = wire_->context.GetServerTrailingMetadata();
  const auto found = trailers.find("x-request-id");
  return found == trailers.end() ? "" : std::string(found->second.begin(), found->second.end());
}

Clustered::Clustered(const std::vector<v1::ClusterResponse>& replies) {
  EXPECT_TRUE(std::ranges::is_sorted(replies, {}, &v1::ClusterResponse::part_case));
  for (const v1::ClusterResponse& reply : replies) {
    if (reply.has_result()) result = reply.result();
    if (reply.has_cluster()) clusters.push_back(reply.cluster());
    for (const auto& assignment : reply.assignments().assignments()) {
      assignments.push_back(assignment);
    }
  }
}

std::string Clustered::Findings() const {
  v1::ClusterResult anonymous = result;
  anonymous.mutable_sample()->clear_session();
  anonymous.mutable_sample()->clear_session_uid();
  std::string text = anonymous.DebugString();
  for (const v1::Cluster& cluster : clusters) text += cluster.DebugString();
  for (const v1::Assignment& assignment : assignments) text += assignment.DebugString();
  return text;
}

Rig::Rig(Host::Options options, std::shared_ptr<Store> shared_store)
    : store(shared_store ? std::move(shared_store) : OpenMemoryStore()),
      host(Host::Start(store, std::move(options)).value()),
      channel_(host->InProcessChannel()) {}

Stream Rig::Open(const std::string& method) {
  const auto wire = std::make_shared<Stream::Wire>();
  wire->method = method;
  wire->path = method.starts_with('/') ? method : "/cotail.v1.CotailService/" + method;
  wire->context.set_deadline(std::chrono::system_clock::now() + timeout);
  for (const auto& [name, value] : headers) wire->context.AddMetadata(name, value);
  const grpc::internal::RpcMethod rpc(wire->path.c_str(),
                                      grpc::internal::RpcMethod::BIDI_STREAMING);
  wire->stream.reset(
      grpc::internal::ClientReaderWriterFactory<grpc::ByteBuffer, grpc::ByteBuffer>::Create(
          channel_.get(), rpc, &wire->context));
  return Stream(wire);
}

v1::Session Rig::Create(const std::string& name, std::size_t columns) {
  std::string request = "name: '" + name + "'";
  for (std::size_t j = 0; j < columns; ++j) request += " columns: 'c" + std::to_string(j) + "'";
  return Last<v1::CreateSessionResponse>(request).session();
}

void Rig::Append(const std::string& name, const core::Matrix& table, std::size_t begin,
                 std::size_t end, std::size_t batch_rows) {
  Stream upload = Open("AppendObservations");
  v1::AppendObservationsResponse taken;
  for (std::size_t row = begin; row < end; row += batch_rows) {
    upload.Write("session: '" + name + "'", BatchOf(table, row, std::min(end, row + batch_rows)));
    if (!upload.Read(taken)) break;
  }
  EXPECT_EQ(upload.Finish(), absl::OkStatus());
}

v1::Session Rig::Fill(const std::string& name, const core::Matrix& table) {
  v1::Session session = Create(name, table.columns());
  Append(name, table, 0, table.rows());
  return session;
}

std::int64_t Rig::CountRows(const std::string& name) {
  return Last<v1::GetSessionResponse>("name: '" + name + "'").session().row_count();
}

Clustered Rig::Cluster(const std::string& name, const std::string& more,
                       const std::string& snapshot) {
  return Clustered(All<v1::ClusterResponse>(SnapshotOf(name, snapshot) + more));
}

double Rig::Metric(const std::string& name, const std::map<std::string, std::string>& labels) {
  for (const auto& family : host->backend().metrics.collectable()->Collect()) {
    if (family.name != name) continue;
    double total = 0;
    for (const auto& series : family.metric) {
      std::map<std::string, std::string> held;
      for (const auto& label : series.label) held[label.name] = label.value;
      if (!std::ranges::includes(held, labels)) continue;
      total += series.counter.value + series.gauge.value + series.histogram.sample_count;
    }
    return total;
  }
  ADD_FAILURE() << "there is no metric " << name;
  return -1;
}

bool Rig::ReachesJobs(double running, double queued) {
  return Eventually([&] {
    return Metric("cotail_running_jobs") == running && Metric("cotail_queued_jobs") == queued;
  });
}

}  // namespace cotail::server
