#include "server/store/sql/postgres_link.h"

#include <endian.h>
#include <fmt/core.h>
#include <libpq-fe.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>

#include "proto/api/status_macros.h"

namespace cotail::server {
namespace {

constexpr Oid kByteaType = 17;
constexpr Oid kBigintType = 20;
constexpr int kBinaryFormat = 1;

std::string FirstLine(const char* text) { return {text, std::strcspn(text, "\n")}; }

// By SQLSTATE. There is none when the connection itself failed.
absl::Status PostgresFailure(const char* code, const char* message) {
  const std::string_view state = code == nullptr ? "08" : code;
  const std::string cause = FirstLine(message);
  if (state == "53100")
    return absl::ResourceExhaustedError("the store's disk is full, so this change was not stored");
  if (state == "XX001" || state == "XX002")
    return absl::DataLossError("the database is damaged: " + cause);
  // Connection, deadlock, resources, a lock, shutdown or timeout, system, a standby or an idle
  // transaction.
  for (const char* passing : {"08", "40", "53", "55P03", "57", "58", "25006", "25P03"}) {
    if (state.starts_with(passing))
      return absl::UnavailableError("the database is out of reach: " + cause);
  }
  return absl::InternalError("the database failed: " + cause);
}

Value FieldValue(const PGresult* result, int row, int column) {
  const std::string_view bytes(PQgetvalue(result, row, column), PQgetlength(result, row, column));
  std::uint64_t number = 0;
  if (PQftype(result, column) != kBigintType || bytes.size() != sizeof(number)) return bytes;
  std::memcpy(&number, bytes.data(), sizeof(number));
  return static_cast<std::int64_t>(be64toh(number));
}

}  // namespace

absl::Status PostgresLink::CheckUrl(const std::string& url) {
  bool sound = url.starts_with("postgresql://") || url.starts_with("postgres://");
  PQconninfoOption* options = PQconninfoParse(url.c_str(), nullptr);
  for (const auto* option = options; option != nullptr && option->keyword != nullptr; ++option) {
    const std::string_view key = option->keyword;
    const std::string_view value = option->val == nullptr ? "" : option->val;
    sound &= key != "port" || value.find_first_not_of("0123456789,") == std::string_view::npos;
    sound &= (key != "host" && key != "dbname") || value.find('@') == std::string_view::npos;
  }
  sound &= options != nullptr;
  PQconninfoFree(options);
  if (sound) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "the store's URL must be postgresql://USER:PASSWORD@HOST:PORT/DATABASE, with characters such "
      "as @, / and % in a password percent-encoded");
}

absl::StatusOr<std::unique_ptr<PostgresLink>> PostgresLink::Open(
    const std::string& url, std::chrono::milliseconds patience) {
  // Of several hosts the primary is meant. A single one can be read even if it takes no writes.
  const char* kind_of_host = url.find(',') == std::string::npos ? "" : "read-write";
  // The URL comes last, so that its own settings win.
  const std::array<const char*, 9> keys = {
      "connect_timeout",      "tcp_user_timeout", "keepalives_idle",
      "keepalives_interval",  "keepalives_count", "fallback_application_name",
      "target_session_attrs", "dbname",           nullptr};
  const std::array<const char*, 9> values = {
      "3", "15000", "5", "5", "2", "cotail-server", kind_of_host, url.c_str(), nullptr};
  auto link =
      std::make_unique<PostgresLink>(PQconnectdbParams(keys.data(), values.data(), 1), patience);
  if (PQstatus(link->handle_) != CONNECTION_OK || PQsetnonblocking(link->handle_, 1) != 0)
    return PostgresFailure(nullptr, PQerrorMessage(link->handle_));
  PQsetNoticeProcessor(
      link->handle_, [](void*, const char*) {}, nullptr);
  // A replica that stalls must not hold a session's lock for ever, and an
  // acknowledgement must wait for the disk whatever the database's default.
  COTAIL_RETURN_IF_ERROR(link->Run(
      fmt::format("SELECT set_config('statement_timeout', '{}', false), "
                  "set_config('lock_timeout', '{}', false), "
                  "set_config('idle_in_transaction_session_timeout', '30s', false), "
                  "set_config('synchronous_commit', replace(current_setting('synchronous_commit'), "
                  "'off', 'on'), false)",
                  std::max(patience, kLongPatience).count(), patience.count())));
  return link;
}

PostgresLink::~PostgresLink() { PQfinish(handle_); }

absl::StatusOr<PostgresLink::Result> PostgresLink::AwaitResult(std::size_t sent_bytes) {
  // A tenth more, so that the database's own refusal of a lock comes first, and time for a slow
  // disk to take what was sent.
  constexpr std::size_t kSlowBytesPerMillisecond = 10'000;
  const auto milliseconds =
      static_cast<int>(patience_.count() * 11 / 10 + sent_bytes / kSlowBytesPerMillisecond);
  // TLS and GSSAPI decrypt a whole record, of which libpq may take only a part, and the rest wakes
  // no poll. So it reads from a quiet socket too: at once, and then less and less often.
  constexpr int kLongestPollMilliseconds = 50;
  int quiet_milliseconds = 0;
  Result result(nullptr, PQclear);
  while (true) {
    const int unsent = PQflush(handle_);
    if (unsent <= 0 && PQisBusy(handle_) == 0) {
      Result next(PQgetResult(handle_), PQclear);
      if (!next) return result;
      // The first failure says why.
      if (PQresultStatus(result.get()) != PGRES_FATAL_ERROR || !result) result = std::move(next);
      continue;
    }
    pollfd wanted{PQsocket(handle_),
                  static_cast<std::int16_t>(unsent > 0 ? POLLIN | POLLOUT : POLLIN), 0};
    const int wait = std::min(quiet_milliseconds, kLongestPollMilliseconds);
    const bool ready = wanted.fd < 0 || poll(&wanted, 1, wait) != 0;
    quiet_milliseconds = ready ? 0 : quiet_milliseconds + std::max(wait, 1);
    if (quiet_milliseconds > milliseconds) {
      silence_ = PostgresFailure(
          nullptr,
          fmt::format("no answer for {:g} s (--store-seconds)", milliseconds / 1000.0).c_str());
      return silence_;
    }
    if (PQconsumeInput(handle_) == 0) {
      if (result && PQresultStatus(result.get()) == PGRES_FATAL_ERROR) return result;
      return PostgresFailure(nullptr, PQerrorMessage(handle_));
    }
  }
}

absl::Status PostgresLink::Query(const std::string& sql, const Values& parameters, TakeRow take) {
  COTAIL_RETURN_IF_ERROR(silence_);
  const std::size_t count = parameters.size();
  std::vector<std::uint64_t> numbers(count);
  std::vector<Oid> types(count, kBigintType);
  std::vector<const char*> data(count);
  std::vector<int> lengths(count, sizeof(std::uint64_t));
  const std::vector<int> formats(count, kBinaryFormat);
  for (std::size_t n = 0; n < count; ++n) {
    numbers[n] = htobe64(parameters[n].number());
    data[n] = reinterpret_cast<const char*>(&numbers[n]);
    if (parameters[n].is_number()) continue;
    const std::string_view bytes = parameters[n].bytes();
    types[n] = kByteaType;
    data[n] = bytes.empty() ? "" : bytes.data();  // A null pointer would send NULL.
    lengths[n] = static_cast<int>(bytes.size());
  }
  if (PQsendQueryParams(handle_, sql.c_str(), static_cast<int>(count), types.data(), data.data(),
                        lengths.data(), formats.data(), kBinaryFormat) == 0) {
    return PostgresFailure(nullptr, PQerrorMessage(handle_));
  }
  COTAIL_ASSIGN_OR_RETURN(const Result result,
                          AwaitResult(std::reduce(lengths.begin(), lengths.end(), std::size_t{0})));
  const ExecStatusType outcome = PQresultStatus(result.get());
  if (outcome != PGRES_COMMAND_OK && outcome != PGRES_TUPLES_OK) {
    return PostgresFailure(PQresultErrorField(result.get(), PG_DIAG_SQLSTATE),
                           PQerrorMessage(handle_));
  }
  Values row;
  for (int i = 0; i < PQntuples(result.get()); ++i) {
    row.clear();
    for (int column = 0; column < PQnfields(result.get()); ++column)
      row.push_back(FieldValue(result.get(), i, column));
    COTAIL_RETURN_IF_ERROR(take(row));
  }
  return absl::OkStatus();
}

bool PostgresLink::IsUsable() {
  // The first read takes in the database's farewell, and the second meets the closed socket.
  for (int read = 0; read < 2; ++read) PQconsumeInput(handle_);
  return silence_.ok() && PQstatus(handle_) == CONNECTION_OK &&
         PQtransactionStatus(handle_) == PQTRANS_IDLE;
}

}  // namespace cotail::server
