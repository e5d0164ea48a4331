// DigestTile and CombineDigests. Each calls the analysis's own handler, and stands in for its
// caller.
#include <fmt/core.h>

#include <algorithm>
#include <new>
#include <unordered_map>
#include <utility>

#include "server/digest.h"
#include "server/digests/codec.h"
#include "server/digests/digests.h"
#include "server/handlers/methods.h"
#include "server/resources/scratch.h"
#include "server/status/errors.h"
#include "server/wire/chunks.h"
#include "server/wire/names.h"

namespace cotail::server::handlers {
namespace {

// A piece begins with one of these: a column's digest goes on in the next, or ends.
constexpr char kGoesOn = '+';
constexpr char kEnds = '.';
// Digests take up to this part of the memory budget. Beyond that they go to scratch, whose pages
// take as much again.
constexpr std::size_t kBudgetsToHeldDigests = 16;

absl::Status CheckRound(const v1::Round& round) {
  const auto makes_fit = [](const auto& asked) {
    return asked.send_fit() || !asked.save_fit().empty();
  };
  if (round.analysis_case() == v1::Round::ANALYSIS_NOT_SET) {
    return Invalid("round.analysis", "unset", "given");
  }
  const auto refuse = [](const char* field, const char* what) {
    return api::WithDetails(
        absl::InvalidArgumentError(fmt::format(
            "{} needs the table's cells, and digests lack them; store the table in a session",
            what)),
        {.field = field});
  };
  if (makes_fit(round.cluster()) || makes_fit(round.groups())) return refuse("save_fit", "a fit");
  if (round.cluster().options().bootstrap().replicates() > 0) {
    return refuse("bootstrap.replicates", "the bootstrap of clusters");
  }
  if (round.cluster().shared_work().empty()) return absl::OkStatus();
  return refuse("shared_work", "shared work");
}

template <typename Reply>
class RoundCall : public Call, public Digests {
 public:
  RoundCall(Backend& backend, Call& call, v1::Round round)
      : backend_(backend), call_(call), round_(std::move(round)) {}

  absl::Status Answer() {
    COTAIL_RETURN_IF_ERROR(CheckRound(round_));
    kind_ = round_.GetDescriptor()->FindFieldByNumber(round_.analysis_case());
    const std::unique_ptr<api::Message> shared = api::NewMessage(*kind_->message_type());
    shared->CopyFrom(api::Get(round_, kind_->name()));
    for (const char* own : {"snapshot", "threads"}) {
      shared->GetReflection()->ClearField(shared.get(), &api::FieldOf(*shared, own));
    }
    analysis_ = kind_->name() + shared->SerializeAsString();
    subject_ = analysis_ + Digest(round_.brief());
    COTAIL_ASSIGN_OR_RETURN(brief_, DecodeBrief(analysis_, round_.brief()));
    const std::string& name = api::AnalysisFor(shared->GetTypeName())->name();
    return std::ranges::find(Methods(), name, &Method::name)->handle(backend_, *this);
  }

  Digests* digests() override { return this; }
  absl::StatusOr<bool> Receive(api::Message& request) override {
    request.GetReflection()->Swap(&request, &api::Mutable(round_, kind_->name()));
    return true;
  }
  absl::Status Send(const api::Message& inner) override {
    Reply reply;
    const std::string part = api::Has(inner, "progress") ? "progress" : kind_->name();
    api::Mutable(reply, part).CopyFrom(part == "progress" ? api::Get(inner, part) : inner);
    return call_.Send(reply);
  }

  const std::string& tenant() const override { return call_.tenant(); }
  void NoteSession(const std::string& name) override { call_.NoteSession(name); }
  void StartReadingAhead(const api::Message& /*type*/) override {}
  bool HasRequest() const override { return false; }
  void Heed(std::weak_ptr<const JobLease> lease) override { call_.Heed(std::move(lease)); }
  absl::Status CheckWanted() const override { return call_.CheckWanted(); }

 protected:
  Backend& backend_;
  Call& call_;
  // What briefs are sealed for, and what this round's digests are.
  std::string analysis_;
  std::string subject_;
  core::DigestBrief brief_;

 private:
  v1::Round round_;
  const api::Field* kind_ = nullptr;
};

class TileCall : public RoundCall<v1::DigestTileResponse> {
  using RoundCall::RoundCall;

  absl::Status Run(Job& job, const Plan& plan) override {
    std::vector<core::ColumnDigest> made;
    std::string of_rows;
    // Digests lie in memory. At worst they hold every rank, and some bits for each cell.
    const auto cost = [&](const JobShape& shape) {
      const Cost ranks = CostOfRanks(shape, plan.prepare);
      return Cost{ranks.bytes + shape.rows * (shape.columns + 32), ranks.seconds};
    };
    job.RankWith({job.shape().columns, cost, [&](core::TableView tile, const auto& control) {
                    of_rows = MarkOfRows(tile);
                    made = core::DigestTile(std::move(tile), plan.prepare, plan.needs, brief_,
                                            control);
                    return std::nullopt;
                  }});
    COTAIL_RETURN_IF_ERROR(job.Run(
        nullptr, [](const JobShape&) { return Cost(); }, nullptr));

    v1::DigestTileResponse reply;
    for (std::size_t j = 0; j < made.size(); ++j) {
      const std::string sealed =
          EncodeDigest(subject_, {job.snapshot().names[j], of_rows, std::move(made[j])});
      for (std::size_t at = 0; at < sealed.size(); at += kChunkBytes) {
        reply.set_piece((at + kChunkBytes < sealed.size() ? kGoesOn : kEnds) +
                        sealed.substr(at, kChunkBytes));
        COTAIL_RETURN_IF_ERROR(call_.Send(reply));
      }
    }
    return absl::OkStatus();
  }
};

class CombineCall : public RoundCall<v1::CombineDigestsResponse> {
 public:
  CombineCall(Backend& backend, Call& call, v1::CombineDigestsRequest first)
      : RoundCall(backend, call, std::move(*first.mutable_round())),
        names_(first.columns().begin(), first.columns().end()),
        request_(std::move(first)) {}

 private:
  absl::Status Run(Job& job, const Plan& plan) override {
    COTAIL_RETURN_IF_ERROR(CheckColumnNames(names_, backend_.limits));
    // The digests take the place of all that grows with the cells, but for the gaps of changes.
    const auto cost = [&](const JobShape& shape) {
      const std::size_t gaps = shape.columns * (shape.rows / 8 + 8);
      return Cost{CostOfRanks(shape, plan.prepare).kept_bytes + 32 * shape.rows + gaps, 0, gaps};
    };
    const auto combine = [&](core::TableView table, const core::Control& control) {
      return Combine(std::move(table), plan, control);
    };
    // Of one column: two sets of ranks with their bits, the gaps and a name.
    most_bytes_ = 9 * job.shape().rows + 4 * kMostNameBytes;
    room_ = std::min(backend_.limits.memory_bytes / kBudgetsToHeldDigests,
                     names_.size() * most_bytes_ * 3 / 2);
    // A digest lies three times over while it is decoded.
    const std::size_t held = 2 * room_ + 3 * most_bytes_;
    job.RankWith({names_.size(), cost, combine, held});
    COTAIL_RETURN_IF_ERROR(job.CheckRoom(plan.cost));
    COTAIL_ASSIGN_OR_RETURN(memory_, backend_.ReserveForRequest(tenant(), held));
    // Before the job has a turn and memory, which the tiles may need on this same server.
    COTAIL_RETURN_IF_ERROR(ReceiveAll());
    COTAIL_RETURN_IF_ERROR(plan.run());

    v1::CombineDigestsResponse reply;
    for (std::size_t at = 0; at < next_brief_.size(); at += kChunkBytes) {
      reply.set_brief(next_brief_.substr(at, kChunkBytes));
      COTAIL_RETURN_IF_ERROR(call_.Send(reply));
    }
    return absl::OkStatus();
  }

  absl::Status ReceiveAll() {
    for (const std::string& name : names_) awaited_.emplace(name, awaited_.size());
    digests_.resize(names_.size());
    std::string sealed;
    for (bool received = true; received;) {
      if (const std::string& piece = request_.piece(); !piece.empty()) {
        sealed.append(piece, 1);
        if (piece[0] != kGoesOn || sealed.size() > most_bytes_) {
          COTAIL_RETURN_IF_ERROR(Keep(std::exchange(sealed, {})));
        }
      }
      COTAIL_ASSIGN_OR_RETURN(received, call_.Receive(request_));
    }
    const auto lacking = std::ranges::find_if(
        names_, [&](const std::string& name) { return awaited_.contains(name); });
    if (lacking == names_.end()) return absl::OkStatus();
    return absl::FailedPreconditionError("no digest came for column " + Quoted(*lacking));
  }

  // Passes over the digest of a column that is not, or no longer, awaited.
  absl::Status Keep(const std::string& sealed) {
    kept_bytes_ += sealed.size() * 3 / 2;  // With the index that core adds.
    if (kept_bytes_ > room_ && !scratch_) scratch_ = backend_.scratch->Open(tenant(), {}, room_);
    COTAIL_ASSIGN_OR_RETURN(NamedDigest column, DecodeDigest(subject_, sealed, scratch_.get()));
    if (const auto place = awaited_.extract(column.name)) {
      digests_[place.mapped()] = std::move(column.digest);
      marks_.try_emplace(column.of_rows, column.name);
    }
    return absl::OkStatus();
  }

  std::optional<core::Prepared> Combine(core::TableView table, const Plan& plan,
                                        const core::Control& control) {
    // A job starts again if ties need more memory than is free. The digests are spent by then.
    if (digests_.empty()) throw std::bad_alloc();
    marks_.erase(MarkOfRows(table));
    if (!marks_.empty()) {
      throw core::Error(core::Error::Kind::kBadData, "the digest of column " +
                                                         Quoted(marks_.begin()->second) +
                                                         " comes from other rows or times");
    }
    table.ForgetCells();
    table.columns.clear();
    table.column_step = 0;
    table.width = names_.size();
    table.names = names_;
    auto combined = core::CombineDigests(std::move(table), plan.prepare, plan.needs, brief_,
                                         std::exchange(digests_, {}), control);
    if (auto* prepared = std::get_if<core::Prepared>(&combined)) return std::move(*prepared);
    next_brief_ = EncodeBrief(analysis_, std::get<core::DigestBrief>(combined));
    return std::nullopt;
  }

  const std::vector<std::string> names_;
  v1::CombineDigestsRequest request_;
  std::unordered_map<std::string, std::size_t> awaited_;
  // Each MarkOfRows that came, with a column that had it.
  std::unordered_map<std::string, std::string> marks_;
  std::size_t most_bytes_ = 0;
  std::size_t room_ = 0;
  std::size_t kept_bytes_ = 0;
  Reservation memory_;
  std::shared_ptr<core::Scratch> scratch_;
  std::vector<core::ColumnDigest> digests_;
  std::string next_brief_;
};

}  // namespace

absl::Status DigestTile(Backend& backend, Call& call, const v1::DigestTileRequest& request) {
  return TileCall(backend, call, request.round()).Answer();
}

absl::Status CombineDigests(Backend& backend, Call& call) {
  v1::CombineDigestsRequest first;
  COTAIL_ASSIGN_OR_RETURN(const bool received, call.Receive(first));
  if (!received) return absl::InvalidArgumentError("the call ended with no request");
  return CombineCall(backend, call, std::move(first)).Answer();
}

}  // namespace cotail::server::handlers
