#include "core/message.h"

#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include "cotail/core/percent.h"

namespace cotail::core {

std::string Percent(double share) {
  if (share > 0 && share < 0.01) return "<1%";
  if (share < 1 && share > 0.99) return ">99%";
  return NumberText(std::nearbyint(100 * share)) + "%";
}

std::string NumberText(double value) {
  if (std::abs(value) < 1e15 && value == std::floor(value)) {
    return std::to_string(static_cast<long long>(value));
  }
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

std::string ListColumns(const TableView& table, std::span<const std::size_t> columns,
                        std::size_t most) {
  return Listed(columns, most, [&](std::size_t j) { return table.DescribeColumn(j); });
}

Check MakeCheck(std::string code, std::string message, const TableView& table,
                std::span<const std::size_t> columns) {
  Check check{std::move(code), std::move(message)};
  for (const std::size_t j : columns) check.columns.push_back(table.name(j));
  return check;
}

void RequireOption(bool holds, std::string_view field, double value, std::string_view rule) {
  if (holds) return;
  const std::string fault = "is " + NumberText(value) + ", but must be " + std::string(rule);
  const std::string subject(field);
  if (field.find(' ') != field.npos) throw Error(Error::Kind::kBadOption, subject + " " + fault);
  throw FieldError(subject, fault, "", Error::Kind::kBadOption);
}

Error FieldError(const std::string& field, const std::string& fault, const char* reason,
                 Error::Kind kind) {
  return {kind,
          field + " " + fault,
          {.reason = reason, .field = field, .fault = "`" + field + "` " + fault}};
}

Error DataError(const std::string& fault, const char* reason) {
  return {Error::Kind::kBadData, fault, {.reason = reason, .fault = fault}};
}

Error RowError(std::size_t row, const std::string& fault, const char* reason) {
  return {Error::Kind::kBadData,
          "row " + std::to_string(row) + ": " + fault,
          {.reason = reason, .row = row, .fault = fault}};
}

Error CellError(const TableView& table, std::size_t row, std::size_t j, const std::string& fault,
                const char* reason) {
  return {Error::Kind::kBadData,
          "row " + std::to_string(row) + ", column " + table.DescribeColumn(j) + ": " + fault,
          {.reason = reason, .row = row, .column = table.name(j), .fault = fault}};
}

}  // namespace cotail::core
