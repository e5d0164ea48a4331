// Early returns for absl::Status, which Debian's Abseil does not have.
#pragma once

#include <absl/status/statusor.h>

#include <utility>

#define COTAIL_RETURN_IF_ERROR(expression) \
  COTAIL_CHECK(COTAIL_JOIN(outcome_, __COUNTER__), expression)

// COTAIL_ASSIGN_OR_RETURN(const int count, Count());
#define COTAIL_ASSIGN_OR_RETURN(target, expression) \
  COTAIL_UNWRAP(COTAIL_JOIN(outcome_, __COUNTER__), target, expression)

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declarations.
#define COTAIL_CHECK(outcome, expression) \
  if (absl::Status outcome = (expression); !outcome.ok()) return outcome
#define COTAIL_UNWRAP(outcome, target, expression) \
  auto outcome = (expression);                     \
  if (!outcome.ok()) return outcome.status();      \
  target = *std::move(outcome)
// NOLINTEND(bugprone-macro-parentheses)

#define COTAIL_JOIN(left, right) COTAIL_JOIN_EXPANDED(left, right)
#define COTAIL_JOIN_EXPANDED(left, right) left##right
