// Finding the columns that have no values.
#include <algorithm>
#include <cmath>

#include "client/table/inputs.h"
#include "client/table/roles/roles.h"

namespace cotail::table {
namespace {

// Reads until each of `empty` has shown a value, and takes those that have out of it.
void DropFilled(Input& input, std::set<std::string>& empty) {
  const Heading& heading = input.table().heading();
  const auto in_doubt = [&](std::size_t j) { return empty.contains(heading.columns[j].name); };
  std::vector<Remark> unused;
  input.selection() = SelectRoles(heading, {.keep_empty = true}, unused);
  std::vector<std::size_t>& watched = input.selection().variables;
  std::erase_if(watched, std::not_fn(in_doubt));
  while (std::ranges::any_of(watched, in_doubt)) {
    const std::optional<Rows> rows = input.Next();
    if (!rows) return;
    const auto* cells = reinterpret_cast<const double*>(rows->values.data());
    for (std::size_t n = 0; n < rows->rows * watched.size(); ++n) {
      if (!std::isnan(cells[n])) empty.erase(heading.columns[watched[n % watched.size()]].name);
    }
  }
}

}  // namespace

std::set<std::string> Inputs::FindEmpty(const Heading& heading) const {
  std::set<std::string> empty;
  bool sure = next_ == paths_.size();
  for (const Column& column : heading.columns) {
    if (column.name.empty() || (!column.empty && column.kind != Cell::kMissing)) continue;
    empty.insert(column.name);
    sure &= column.empty;
  }
  for (const Column& column : heading.columns) {
    if (!column.empty && column.kind != Cell::kMissing) empty.erase(column.name);  // A namesake.
  }
  if (sure || empty.empty()) return empty;
  if (!left_.columns.empty() || !std::ranges::all_of(paths_, CanReadAgain)) return {};
  std::vector<Remark> unused;
  try {
    Inputs again(paths_, options_, nullptr, unused);
    while (const std::unique_ptr<Input> input = empty.empty() ? nullptr : again.Next())
      DropFilled(*input, empty);
  } catch (const Failure&) {
    return {};  // The real reading will meet it too.
  }
  return empty;
}

}  // namespace cotail::table
