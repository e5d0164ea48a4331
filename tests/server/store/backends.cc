#include "tests/server/store/backends.h"

#include <absl/strings/str_replace.h>
#include <arpa/inet.h>
#include <fmt/core.h>
#include <pwd.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <stdexcept>

#include "proto/api/status_macros.h"
#include "server/store/sql/postgres_link.h"
#include "server/store/sql/sqlite_link.h"

namespace cotail::server {
namespace {

int FreeLoopbackPort() {
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof(address);
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  if (bind(listener, generic, size) != 0 || getsockname(listener, generic, &size) != 0)
    throw std::runtime_error("no free port");
  close(listener);
  return ntohs(address.sin_port);
}

}  // namespace

TemporaryFolder::TemporaryFolder() {
  std::string name = std::filesystem::temp_directory_path() / "cotail-store-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("no temporary folder");
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

TestPostgres& TestPostgres::Get() {
  static TestPostgres postgres;
  return postgres;
}

TestPostgres::TestPostgres() : port_(FreeLoopbackPort()) {
  const passwd* nobody = getpwnam("nobody");
  if ((geteuid() == 0 && chown(folder_.path().c_str(), nobody->pw_uid, nobody->pw_gid) != 0) ||
      !Run("initdb", "--username=cotail --auth=trust --no-locale --no-sync data")) {
    throw std::runtime_error("initdb failed; scripts/install test installs PostgreSQL");
  }
  std::ofstream(folder_.path() / "data/postgresql.conf", std::ios::app)
      << "port = " << port_ << "\nlisten_addresses = '127.0.0.1'\nunix_socket_directories = ''\n"
      << "fsync = off\nsynchronous_commit = off\nwal_writer_delay = 10s\n";
  Start();
}

TestPostgres::~TestPostgres() { Crash(); }

// Debian keeps these programs off the PATH, and they refuse to run as root.
bool TestPostgres::Run(const std::string& program, const std::string& arguments) const {
  const std::string command = fmt::format(
      "cd '{}' && PATH=$(ls -d /usr/lib/postgresql/*/bin | tail -n 1):$PATH && {} {} {} >/dev/null",
      folder_.path().string(),
      geteuid() == 0 ? "setpriv --reuid=nobody --regid=nogroup --clear-groups" : "", program,
      arguments);
  return std::system(command.c_str()) == 0;  // NOLINT(bugprone-command-processor)
}

void TestPostgres::Start() {
  if (!Run("pg_ctl", "start --wait -D data -l log"))
    throw std::runtime_error("PostgreSQL did not start");
}

void TestPostgres::Crash() { Run("pg_ctl", "stop --wait -D data --mode immediate"); }

std::string TestPostgres::NewUrl() {
  const std::string url = fmt::format("postgresql://cotail:hunter2@127.0.0.1:{}/postgres", port_);
  const std::string schema = fmt::format("test{}", ++schemas_);
  EXPECT_TRUE(PostgresLink::Open(url).value()->Run("CREATE SCHEMA " + schema).ok());
  return url + "?options=-csearch_path%3D" + schema;
}

Backend::Backend(std::string kind)
    : kind_(std::move(kind)), url_(kind_ == "postgres" ? TestPostgres::Get().NewUrl() : "") {}

absl::StatusOr<std::unique_ptr<Store>> Backend::Open(StoreClock clock) const {
  if (kind_ == "memory") return OpenMemoryStore(std::move(clock));
  return kind_ == "sqlite" ? OpenSqliteStore(folder(), std::move(clock))
                           : OpenPostgresStore(url_, std::move(clock));
}

std::unique_ptr<Connection> Backend::Connect() const {
  if (kind_ == "sqlite") return SqliteLink::Open(folder() / "cotail.db").value();
  return PostgresLink::Open(url_).value();
}

void Backend::Tamper(const std::string& sql) const {
  const absl::Status status = Connect()->Run(
      kind_ == "sqlite" ? sql : absl::StrReplaceAll(sql, {{"X'", "'\\x"}, {"BLOB", "BYTEA"}}));
  EXPECT_TRUE(status.ok()) << status;
}

SharedBlock NumberedRows(std::size_t first, std::size_t count, bool labelled) {
  const auto values = std::make_shared<std::vector<double>>(2 * count);
  std::vector<std::string> labels;
  double* cell = values->data();
  for (std::size_t i = first; i < first + count; ++i) {
    *cell++ = static_cast<double>(i);
    *cell++ = -static_cast<double>(i);
    if (labelled) labels.push_back(std::to_string(i));
  }
  return std::make_shared<Block>(Block{2, *values, values, PackedStrings::Of(labels)});
}

absl::StatusOr<std::vector<double>> ReadNumbers(Store& store, const SessionKey& key,
                                                std::size_t begin, std::size_t end) {
  std::vector<double> numbers;
  COTAIL_RETURN_IF_ERROR(
      store.ReadBlocks(key, {begin, end}, [&](std::size_t first, const SharedBlock& block) {
        const double* cells = block->values.data();
        const bool labelled = block->labels.size() > 0;
        for (std::size_t row = std::max(begin, first); row < std::min(end, first + block->rows());
             ++row) {
          const double number = cells[2 * (row - first)];
          if (cells[2 * (row - first) + 1] != -number ||
              (labelled && std::stod(std::string(block->label(row - first))) != number)) {
            return absl::InternalError("a row was misread");
          }
          numbers.push_back(number);
        }
        return absl::OkStatus();
      }));
  return numbers;
}

}  // namespace cotail::server
