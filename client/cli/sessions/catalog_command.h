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
  void DeclareActions(Flags& flags, const std::vector<std::string>& changes = {});
  bool wants_json() const { return format_ == Format::kJson; }

  virtual absl::Status List(const client::Client& client, const client::CallOptions& call) = 0;
  virtual absl::Status Show(const client::Client& client, const std::string& name,
                            const client::CallOptions& call) = 0;
  virtual absl::Status Delete(const client::Client& client, const std::string& name,
                              const client::CallOptions& call) = 0;
  virtual absl::Status CheckFlags(const std::string& /*action*/) const { return absl::OkStatus(); }
  virtual absl::Status Change(const std::string& action, const client::Client& /*client*/,
                              const std::string& /*name*/, const client::CallOptions& /*call*/) {
    return absl::UnimplementedError(action);
  }

 private:
  absl::Status CheckNames() const;
  absl::Status DeleteAll(const client::Client& client);

  std::string noun_;
  std::string action_ = "list";
  std::vector<std::string> names_;
  Format format_ = Format::kText;
  ServerFlags server_;
};

// RFC 3339, in UTC, to the second.
std::string TimeText(const google::protobuf::Timestamp& time);

}  // namespace cotail::cli
