#include "client/table/failure.h"

namespace cotail::table {

Failure Named(const Failure& failure, const std::string& name) {
  const std::string message(failure.status.message());
  const bool placed = message.starts_with("line ") || message.starts_with("row ");
  const std::string named = message.starts_with("it ") ? name + message.substr(2)
                                                       : name + (placed ? ", " : ": ") + message;
  return {absl::Status(failure.status.code(), named)};
}

std::string QuotedList(const std::vector<std::string>& texts) {
  constexpr std::size_t kMostShown = 6;
  return Listed(texts, kMostShown, Quoted);
}

}  // namespace cotail::table
