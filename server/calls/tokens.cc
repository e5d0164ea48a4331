#include "server/calls/tokens.h"

#include <absl/strings/match.h>
#include <fmt/core.h>
#include <openssl/crypto.h>

#include <algorithm>
#include <set>
#include <sstream>

#include "proto/api/names.h"
#include "server/digest.h"
#include "server/status/errors.h"

namespace cotail::server {
namespace {

constexpr std::size_t kLeastTokenBytes = 16;
constexpr std::size_t kMostTenantBytes = 256;

bool IsToken(std::string_view text) {
  return text.size() >= kLeastTokenBytes &&
         std::ranges::all_of(text, [](char c) { return c > ' ' && c <= '~'; });
}

}  // namespace

absl::StatusOr<Tokens> Tokens::Parse(std::istream& lines) {
  Tokens tokens;
  int number = 1;
  for (std::string line; std::getline(lines, line); ++number) {
    const auto fault = [&](std::string_view what) {
      return absl::InvalidArgumentError(fmt::format("line {}: {}", number, what));
    };
    if (line.starts_with("\xEF\xBB\xBF")) line.erase(0, 3);
    std::string tenant;
    std::string token;
    std::string rest;
    std::istringstream(line) >> tenant >> token >> rest;
    if (tenant.empty() || tenant.starts_with('#')) continue;
    if (token.empty() || !(rest.empty() || rest.starts_with('#'))) {
      return fault("expected a tenant, a space and a token");
    }
    if (!api::IsName(tenant) || tenant.size() > kMostTenantBytes) {
      return fault(fmt::format("a tenant must be up to {} {}", kMostTenantBytes, api::kNameRule));
    }
    if (!IsToken(token)) {
      return fault(
          fmt::format("a token must be {} or more printable ASCII characters", kLeastTokenBytes));
    }
    std::string digest = Digest(token);
    if (std::ranges::count(tokens.entries_, digest, &Entry::digest) > 0) {
      return fault("an earlier line has the same token");
    }
    tokens.entries_.push_back({std::move(tenant), std::move(digest)});
  }
  if (!tokens.required()) return absl::InvalidArgumentError("there is no token in it");
  return tokens;
}

std::size_t Tokens::CountTenants() const {
  std::set<std::string_view> tenants;
  for (const Entry& entry : entries_) tenants.insert(entry.tenant);
  return tenants.size();
}

absl::StatusOr<std::string> Tokens::Authenticate(std::string_view authorization) const {
  if (!required()) return "default";
  constexpr char kScheme[] = "Bearer ";
  if (!absl::StartsWithIgnoreCase({authorization.data(), authorization.size()}, kScheme)) {
    return Refuse(Refusal::kUnauthenticated,
                  "the server requires a token, sent as `authorization: Bearer TOKEN`");
  }
  const std::string digest = Digest(authorization.substr(sizeof kScheme - 1));
  const Entry* match = nullptr;
  for (const Entry& entry : entries_) {
    if (CRYPTO_memcmp(entry.digest.data(), digest.data(), kDigestBytes) == 0) match = &entry;
  }
  if (match == nullptr) {
    return Refuse(Refusal::kUnauthenticated, "the server does not know this token");
  }
  return match->tenant;
}

}  // namespace cotail::server
