#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/flags/flags.h"
#include "cotail/client/client.h"

namespace cotail::cli {

absl::Status ParseTtl(const std::string& text, std::optional<absl::Duration>* ttl);

// The actions trim and update of `cotail sessions`.
class SessionChanges {
 public:
  struct Outcome {
    v1::Session session;
    std::int64_t trimmed_rows = 0;
  };

  void Declare(Flags& flags);
  // Whether the flags suit the action, which may be any.
  absl::Status Check(const std::string& action) const;
  absl::StatusOr<Outcome> Apply(const std::string& action, const client::Client& client,
                                const std::string& name, const client::CallOptions& call) const;

 private:
  absl::StatusOr<Outcome> Trim(const client::Client& client, const std::string& name,
                               const client::CallOptions& call) const;

  std::optional<std::int64_t> keep_rows_;
  bool keep_all_ = false;
  std::string before_;
  std::optional<absl::Duration> ttl_;  // Infinite: never.
  std::vector<std::string> added_columns_;
};

}  // namespace cotail::cli
