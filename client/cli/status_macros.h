#pragma once

// Early returns on an error, which Abseil does not export.

#include <utility>

#include "absl/status/status.h"

// Returns the absl::Status unless it is OK.
#define COTAIL_TRY(status)                                        \
  do {                                                            \
    if (absl::Status tried = (status); !tried.ok()) return tried; \
  } while (false)

// COTAIL_ASSIGN(const int count, Count()) takes the value of an absl::StatusOr, or returns its
// error.
#define COTAIL_ASSIGN(target, expression) COTAIL_ASSIGN_AT(__COUNTER__, target, expression)
#define COTAIL_ASSIGN_AT(place, target, expression) COTAIL_ASSIGN_VIA(place, target, expression)
// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define COTAIL_ASSIGN_VIA(place, target, expression)          \
  auto outcome_##place = (expression);                        \
  if (!outcome_##place.ok()) return outcome_##place.status(); \
  target = *std::move(outcome_##place)
// NOLINTEND(bugprone-macro-parentheses)
