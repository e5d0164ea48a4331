#pragma once

#include <string>
#include <utility>
#include <vector>

#include "client/cli/flags/command.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/flags/server_flags.h"

namespace cotail::cli {

// A command that lists, shows and deletes named things on a server.
class CatalogCommand : public Command {
 public:
  absl::Status Run() final;

 protected:
  // `noun` is "session" or "fit".
  explicit CatalogCommand(std::string noun) : noun_(std::move(noun)) {}

  // `changes` are further actions on one name, for Change.
  void DeclareActions(Flags& flags, const std::vector<std::string>& changes);
  bool wants_json() const { return format_ == Format::kJson; }

  // For the actions, which run once it has connected.
  const client::Client& client() const { return *client_; }
  client::CallOptions call() const { return server_.Call(); }

  virtual absl::Status CheckFlags(const std::string& action) const = 0;
  virtual absl::Status List() = 0;
  virtual absl::Status Show(const std::string& name) = 0;
  virtual absl::Status Delete(const std::string& name) = 0;
  virtual absl::Status Change(const std::string& action, const std::string& name) = 0;

 private:
  absl::Status CheckNames() const;
  absl::Status DeleteAll();

  std::string noun_;
  std::string action_ = "list";
  std::vector<std::string> names_;
  Format format_ = Format::kText;
  ServerFlags server_;
  std::optional<client::Client> client_;
};

// RFC 3339, in UTC, to the second.
std::string TimeText(const google::protobuf::Timestamp& time);

}  // namespace cotail::cli
