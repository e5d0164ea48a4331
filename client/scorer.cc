#include "cotail/client/scorer.h"

#include <algorithm>
#include <cstring>
#include <deque>
#include <optional>
#include <utility>

#include "client/packed_rows.h"
#include "cotail/client/client.h"
#include "proto/api/status_macros.h"

namespace cotail::client {
namespace {

// Well within any server's limit on a message.
constexpr std::size_t kFilePieceBytes = std::size_t{256} << 10U;

// Passes `write` the messages that carry `file`, the first of which is `request` otherwise.
template <typename Request, typename Write>
bool SendFile(Request request, const std::string& file, const Write& write) {
  request.set_fit_file_bytes(std::ssize(file));
  for (std::size_t at = 0; at < file.size(); at += kFilePieceBytes, request.Clear()) {
    request.set_fit_file(file.substr(at, kFilePieceBytes));
    if (!write(request)) return false;
  }
  return true;
}

absl::Status EmptyFitFile() { return absl::InvalidArgumentError("the fit file is empty"); }

// The server counts rows from the start of its stream.
absl::Status ShiftRow(const absl::Status& status, std::int64_t rows_before_stream) {
  api::ErrorDetails details = api::DetailsOf(status);
  if (!details.row) return status;
  *details.row += rows_before_stream;
  return api::WithDetails(status, details, api::WordError(details));
}

}  // namespace

class Scorer::Impl {
 public:
  Impl(Client client, std::shared_ptr<const Connection> connection, ScoreOptions options,
       CallOptions call)
      : client_(std::move(client)),
        connection_(std::move(connection)),
        file_(std::move(options.fit_file)),
        call_(std::move(call)) {
    request_.set_session(options.session);
    request_.set_fit(options.fit);
    request_.set_missing(options.missing);
  }

  ~Impl() {
    if (stream_ == nullptr) return;
    stream_->WritesDone();
    EndStream().IgnoreError();  // Every row has been answered.
  }

  // Learns what the fit holds.
  absl::Status Start() {
    if (file_.empty()) {
      if (request_.session().empty() && request_.fit().empty()) return EmptyFitFile();
      COTAIL_ASSIGN_OR_RETURN(fit_, client_.GetFit(request_.session(), request_.fit(), call_));
      if (request_.missing() == v1::MISSING_UNSPECIFIED || fit_.rarest_probability() > 0) {
        return absl::OkStatus();
      }
      return absl::UnimplementedError("the server is too old to change a fit's rule for gaps");
    }
    for (Backoff backoff(*connection_, call_); !Open("", 0);) {
      absl::Status status = EndStream();
      if (api::DetailsOf(status).field == "session" && request_.session().empty()) {
        return absl::UnimplementedError("the server is too old to score against a fit file");
      }
      status.Update(absl::UnavailableError("the server ended the scoring early"));
      COTAIL_RETURN_IF_ERROR(backoff.After(status));
    }
    return absl::OkStatus();
  }

  const v1::Fit& fit() const { return fit_; }

  absl::StatusOr<std::vector<v1::RowScore>> Score(v1::Batch batch) {
    COTAIL_ASSIGN_OR_RETURN(const auto rows,
                            PackedRows::From(std::move(batch), fit_.sample().columns_size()));
    std::vector<v1::RowScore> scores;
    scores.reserve(rows.size());
    Backoff backoff(*connection_, call_);
    while (scores.size() < rows.size()) {
      const bool was_open = stream_ != nullptr;
      const std::size_t begin = scores.size();
      absl::Status status = Exchange(rows, backoff.Route(request_.session()), scores);
      // The server has ended a stream that waited long for these rows, which is no outage.
      if (was_open && api::DetailsOf(status).reason == "REFUSED_SILENT") continue;
      if (status.ok()) Remember(rows, begin, scores.size());
      if (!status.ok()) COTAIL_RETURN_IF_ERROR(backoff.After(status));
    }
    for (v1::RowScore& score : scores) score.set_row(next_row_++);
    return scores;
  }

 private:
  struct ScoredRow {
    std::string cells;  // Packed.
    std::string label;
  };

  // Keeps as many rows as the next one's window and change can reach.
  void Remember(const PackedRows& rows, std::size_t begin, std::size_t end) {
    const std::size_t most = fit_.window_rows() + 1;
    for (std::size_t i = end - std::min(most, end - begin); i < end; ++i) {
      last_rows_.push_back({std::string(rows.Cells(i, i + 1)), std::string(rows.Label(i))});
      if (last_rows_.size() > most) last_rows_.pop_front();
    }
  }

  // Starts a stream, and sends the fit file if there is one. Returns whether it is still open.
  bool Open(const std::string& route, std::int64_t rows_before) {
    rows_before_stream_ = rows_before;
    attempt_.emplace(*connection_, route, call_);
    stream_ = std::make_unique<RawStream<v1::ScoreResponse>>(
        *connection_, "/cotail.v1.CotailService/Score", *attempt_);
    if (file_.empty()) return true;
    const auto write = [&](const v1::ScoreRequest& request) {
      const grpc::Slice bytes(request.SerializeAsString());
      return stream_->Write(grpc::ByteBuffer(&bytes, 1));
    };
    v1::ScoreResponse reply;
    if (!SendFile(Opening(), file_, write) || !stream_->Read(&reply)) return false;
    fit_ = reply.fit();
    return true;
  }

  // Sends one message, from the first row without a score, and reads its answers.
  absl::Status Exchange(const PackedRows& rows, const std::string& route,
                        std::vector<v1::RowScore>& scores) {
    const bool opens_saved_fit = stream_ == nullptr && file_.empty();
    bool open = stream_ != nullptr || Open(route, next_row_ + std::ssize(scores));
    const std::size_t begin = scores.size();
    const std::size_t end = rows.MessageEnd(begin);
    open = open && stream_->Write(rows.Encode(opens_saved_fit ? Opening() : request_, begin, end));
    for (v1::ScoreResponse reply; open && scores.size() < end;) {
      open = stream_->Read(&reply);
      if (!open) break;
      for (v1::RowScore& score : *reply.mutable_scores()) scores.push_back(std::move(score));
    }
    if (open && !opens_saved_fit) return absl::OkStatus();

    // A stream takes whatever fit has the name when it starts.
    absl::Status status = open ? CheckSameFit() : absl::OkStatus();
    if (open && status.ok()) return status;
    if (open) attempt_->context()->TryCancel();
    status.Update(ShiftRow(EndStream(), rows_before_stream_));
    status.Update(absl::UnavailableError("the server ended the scoring early"));
    scores.resize(begin);
    return status;
  }

  // A stream's first message says where the one before it broke off.
  v1::ScoreRequest Opening() const {
    v1::ScoreRequest request = request_;
    if (last_rows_.empty()) return request;
    request.set_rows_before(rows_before_stream_);
    auto& cells = *request.mutable_previous_row();
    for (const ScoredRow& row : last_rows_) {
      const int at = cells.size();
      cells.Resize(at + fit_.sample().columns_size(), 0);
      std::memcpy(&cells[at], row.cells.data(), row.cells.size());
      &row == &last_rows_.back() ? request.set_previous_label(row.label)
                                 : request.add_earlier_labels(row.label);
    }
    return request;
  }

  absl::Status CheckSameFit() const {
    const absl::StatusOr<v1::Fit> now = client_.GetFit(request_.session(), fit_.name(), call_);
    if (!now.ok()) return now.status();
    if (now->SerializeAsString() == fit_.SerializeAsString()) return absl::OkStatus();
    return absl::AbortedError("the fit '" + fit_.name() + "' was replaced during the scoring");
  }

  absl::Status EndStream() {
    v1::ScoreResponse unwanted;
    while (stream_->Read(&unwanted)) continue;
    absl::Status status = FromGrpc(stream_->Finish());
    stream_.reset();
    attempt_.reset();
    return status;
  }

  const Client client_;
  const std::shared_ptr<const Connection> connection_;
  const std::string file_;
  const CallOptions call_;
  v1::Fit fit_;
  v1::ScoreRequest request_;  // All but the batch.
  std::optional<Attempt> attempt_;
  std::unique_ptr<RawStream<v1::ScoreResponse>> stream_;
  std::int64_t next_row_ = 0;
  std::int64_t rows_before_stream_ = 0;
  std::deque<ScoredRow> last_rows_;
};

Scorer::Scorer(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
Scorer::Scorer(Scorer&&) noexcept = default;
Scorer& Scorer::operator=(Scorer&&) noexcept = default;
Scorer::~Scorer() = default;

const v1::Fit& Scorer::fit() const { return impl_->fit(); }

absl::StatusOr<std::vector<v1::RowScore>> Scorer::Score(v1::Batch batch) {
  return impl_->Score(std::move(batch));
}

absl::StatusOr<Scorer> Client::StartScoring(const std::string& session, const std::string& fit,
                                            const CallOptions& call) const {
  return StartScoring(ScoreOptions{.session = session, .fit = fit}, call);
}

absl::StatusOr<Scorer> Client::StartScoring(ScoreOptions options, const CallOptions& call) const {
  auto impl = std::make_unique<Scorer::Impl>(*this, connection_, std::move(options), call);
  COTAIL_RETURN_IF_ERROR(impl->Start());
  return Scorer(std::move(impl));
}

absl::StatusOr<std::string> Client::ExportFit(const std::string& session, const std::string& name,
                                              const CallOptions& call) const {
  v1::ExportFitRequest request;
  request.set_session(session);
  request.set_name(name);
  std::string file;
  COTAIL_RETURN_IF_ERROR(Retry(*connection_, session, call, [&](grpc::ClientContext* context) {
    file.clear();
    const auto stream = connection_->stub().ExportFit(context, request);
    for (v1::ExportFitResponse piece; stream->Read(&piece);) file += piece.fit_file();
    return stream->Finish();
  }));
  return file;
}

absl::StatusOr<v1::Fit> Client::ImportFit(const std::string& session, const std::string& name,
                                          const std::string& fit_file, bool replace,
                                          const CallOptions& call) const {
  if (fit_file.empty()) return EmptyFitFile();
  v1::ImportFitRequest request;
  request.set_session(session);
  request.set_name(name);
  request.set_replace_fit(replace);
  v1::ImportFitResponse reply;
  COTAIL_RETURN_IF_ERROR(Retry(*connection_, session, call, [&](grpc::ClientContext* context) {
    const auto stream = connection_->stub().ImportFit(context);
    SendFile(request, fit_file, [&](const auto& piece) { return stream->Write(piece); });
    stream->WritesDone();
    // The fit under that name is ours by now, so a retry may replace it.
    if (stream->Read(&reply)) request.set_replace_fit(true);
    return stream->Finish();
  }));
  return reply.fit();
}

}  // namespace cotail::client
