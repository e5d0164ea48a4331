// Tells from a call's bearer token whose call it is.
#pragma once

#include <absl/status/statusor.h>

#include <istream>
#include <string>
#include <string_view>
#include <vector>

namespace cotail::server {

// Holds digests of the tokens, never the tokens. Immutable.
class Tokens {
 public:
  // Admits every caller as the tenant "default".
  Tokens() = default;

  // Reads lines of TENANT TOKEN. An error names its line and shows none of it.
  static absl::StatusOr<Tokens> Parse(std::istream& lines);

  bool required() const { return !entries_.empty(); }
  std::size_t CountTenants() const;

  // The tenant, given the value of the `authorization` header. The time taken
  // does not depend on how near a token comes to one that is known.
  absl::StatusOr<std::string> Authenticate(std::string_view authorization) const;

 private:
  struct Entry {
    std::string tenant;
    std::string digest;
  };

  std::vector<Entry> entries_;
};

}  // namespace cotail::server
