#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "cotail/api/errors.h"
#include "cotail/client/options.h"
#include "cotail/client/results.h"
#include "cotail/client/scorer.h"
#include "cotail/client/uploader.h"
#include "cotail/v1/export.pb.h"
#include "cotail/v1/fit.pb.h"
#include "cotail/v1/session.pb.h"
#include "cotail/v1/sweep.pb.h"

namespace grpc {
class Channel;
}

namespace cotail::client {

class Connection;

// Calls a Cotail server. Errors carry its code, its message and api::DetailsOf. Every call but
// CheckHealth is retried as the RetryPolicy says. Thread-safe; copies share the connection.
class Client {
 public:
  // Connects to HOST:PORT, never through an HTTP proxy. A server that is not there is UNAVAILABLE
  // at once, or after `connect_timeout` where nothing answers. One that restarts meanwhile is
  // waited for, within `call`'s deadline.
  static absl::StatusOr<Client> Connect(const std::string& address,
                                        const ConnectOptions& options = {});
  static absl::StatusOr<Client> Connect(const std::string& address, const ConnectOptions& options,
                                        const CallOptions& call);
  // Uses an in-process channel, without retries.
  static Client InProcess(std::shared_ptr<grpc::Channel> channel);

  // OK if the server says that it is serving.
  absl::Status CheckHealth(const CallOptions& call = {}) const;

  absl::StatusOr<v1::Session> CreateSession(const v1::CreateSessionRequest& request,
                                            const CallOptions& call = {}) const;
  absl::StatusOr<v1::Session> GetSession(const std::string& name,
                                         const CallOptions& call = {}) const;
  // All pages.
  absl::StatusOr<std::vector<v1::Session>> ListSessions(const CallOptions& call = {}) const;
  absl::StatusOr<v1::UpdateSessionResponse> UpdateSession(const v1::UpdateSessionRequest& request,
                                                          const CallOptions& call = {}) const;
  absl::StatusOr<v1::TrimSessionResponse> TrimSession(const v1::TrimSessionRequest& request,
                                                      const CallOptions& call = {}) const;
  absl::Status DeleteSession(const std::string& name, const CallOptions& call = {}) const;

  // `session` is what CreateSession or GetSession returned. `call` covers the whole upload.
  // Rows that lack added columns need a `session` whose `columns` lack them too.
  absl::StatusOr<Uploader> StartUpload(const v1::Session& session,
                                       const UploadOptions& options = {},
                                       const CallOptions& call = {}) const;

  // Passes on the head and then the rows, each once, also across retries. A failure of `take` ends
  // the export and is returned.
  using TakeExported = std::function<absl::Status(const v1::ExportRowsResponse& part)>;
  absl::Status ExportRows(const v1::Snapshot& snapshot, const TakeExported& take,
                          const CallOptions& call = {}) const;

  // Runs any analysis, such as a v1::DamexRequest, and gathers its whole reply in `result`, here a
  // v1::DamexResult.
  absl::Status Analyse(const google::protobuf::Message& request, google::protobuf::Message& result,
                       const CallOptions& call = {}) const;
  // The same, with the gathered items in plain lists beside the result.
  absl::StatusOr<Clustering> Cluster(v1::ClusterRequest request,
                                     const CallOptions& call = {}) const;
  absl::StatusOr<Grouping> Groups(v1::GroupsRequest request, const CallOptions& call = {}) const;
  absl::StatusOr<v1::SweepResult> Sweep(const v1::SweepRequest& request,
                                        const CallOptions& call = {}) const;
  absl::StatusOr<ChiMatrix> Chi(const v1::ChiRequest& request, const CallOptions& call = {}) const;
  absl::StatusOr<DamexFaces> Damex(const v1::DamexRequest& request,
                                   const CallOptions& call = {}) const;

  absl::StatusOr<v1::Fit> GetFit(const std::string& session, const std::string& name,
                                 const CallOptions& call = {}) const;
  // All pages.
  absl::StatusOr<std::vector<v1::Fit>> ListFits(const std::string& session,
                                                const CallOptions& call = {}) const;
  absl::Status DeleteFit(const std::string& session, const std::string& name,
                         const CallOptions& call = {}) const;
  // The bytes of a fit file.
  absl::StatusOr<std::string> ExportFit(const std::string& session, const std::string& name,
                                        const CallOptions& call = {}) const;
  // Saves those bytes as a fit. A session that is not there is made.
  absl::StatusOr<v1::Fit> ImportFit(const std::string& session, const std::string& name,
                                    const std::string& fit_file, bool replace = false,
                                    const CallOptions& call = {}) const;
  // `call` covers all that the Scorer does.
  absl::StatusOr<Scorer> StartScoring(const std::string& session, const std::string& fit,
                                      const CallOptions& call = {}) const;
  absl::StatusOr<Scorer> StartScoring(ScoreOptions options, const CallOptions& call = {}) const;

 private:
  explicit Client(std::shared_ptr<const Connection> connection);

  std::shared_ptr<const Connection> connection_;
};

// A name for a session or a writer that nobody else will pick: the prefix and 32 hex digits.
std::string UniqueName(const std::string& prefix);

}  // namespace cotail::client
