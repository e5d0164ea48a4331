// Reads bytes as a table to its end, and aborts if a promise of the reader is broken.
#pragma once

#include <cmath>
#include <cstdlib>
#include <cstring>
#include <string>
#include <utility>

#include "client/table/input.h"
#include "client/table/pivot.h"
#include "client/table/roles.h"

namespace cotail::table {

inline void Require(bool holds) {
  if (!holds) std::abort();
}

inline void Drain(std::string bytes, ReadOptions options) {
  options.threads = 1;
  std::vector<Remark> remarks;
  try {
    Input input("input", OpenTable(Prepend(std::move(bytes), nullptr), options, remarks), options,
                remarks);
    if (!options.pivot.empty()) {
      Pivot pivot;
      pivot.Add(input, options.pivot);
      return pivot.Finish(remarks);
    }
    const Heading& heading = input.table().heading();
    input.selection() = SelectRoles(heading, options, remarks);
    for (const std::size_t j : input.selection().variables)
      Require(IsUtf8(heading.columns[j].name));
    while (const std::optional<Rows> rows = input.Next()) {
      Require(rows->rows > 0 && rows->lines.size() == rows->rows);
      Require(rows->values.size() ==
              rows->rows * input.selection().variables.size() * sizeof(double));
      Require(rows->labels.empty() || rows->labels.size() == rows->rows);
      for (const std::string& label : rows->labels) Require(IsUtf8(label));
      for (std::size_t at = 0; at < rows->values.size(); at += sizeof(double)) {
        double value = 0;
        std::memcpy(&value, &rows->values[at], sizeof(value));
        Require(!std::isinf(value));
      }
    }
  } catch (const Failure& failure) {
    Require(!failure.status.ok() && !failure.status.message().empty());
  }
}

}  // namespace cotail::table
