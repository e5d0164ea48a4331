#include "proto/api/wire_errors.h"

#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "cotail/v1/cotail.pb.h"

namespace cotail::api {
namespace {

constexpr char kErrorInfoType[] = "type.googleapis.com/google.rpc.ErrorInfo";

}  // namespace

grpc::Status ToGrpc(const absl::Status& status) {
  if (status.ok()) return grpc::Status::OK;
  const ErrorDetails details = DetailsOf(status);
  v1::ErrorInfo info;
  info.set_reason(details.reason);
  info.set_domain("cotail");
  auto& metadata = *info.mutable_metadata();
  if (!details.field.empty()) metadata["field"] = details.field;
  if (details.row) metadata["row"] = std::to_string(*details.row);
  if (!details.column.empty()) metadata["column"] = details.column;
  if (!details.fault.empty()) metadata["fault"] = details.fault;
  v1::ErrorStatus whole;
  whole.set_code(status.raw_code());
  whole.set_message(std::string(status.message()));
  whole.add_details()->set_type_url(kErrorInfoType);
  whole.mutable_details(0)->set_value(info.SerializeAsString());
  return {static_cast<grpc::StatusCode>(status.code()), whole.message(), whole.SerializeAsString()};
}

absl::Status FromGrpc(const grpc::Status& status) {
  absl::Status plain(static_cast<absl::StatusCode>(status.error_code()), status.error_message());
  v1::ErrorStatus whole;
  if (!whole.ParseFromString(status.error_details())) return plain;
  for (const auto& detail : whole.details()) {
    v1::ErrorInfo info;
    if (detail.type_url() != kErrorInfoType || !info.ParseFromString(detail.value())) continue;
    auto& metadata = *info.mutable_metadata();
    ErrorDetails details{
        info.reason(), metadata["field"], {}, metadata["column"], metadata["fault"]};
    if (std::int64_t row = 0; absl::SimpleAtoi(metadata["row"], &row)) details.row = row;
    return WithDetails(plain, details);
  }
  return plain;
}

std::string SpellOptions(std::string_view text, const Speller& spell) {
  std::string spelled;
  bool quoted = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::size_t end = text[at] == '`' && !quoted ? text.find('`', at + 1) : text.npos;
    if (end == text.npos) {
      if (text[at] == '"') quoted = !quoted;
      if (text[at] == '\\' && at + 1 < text.size()) spelled += text[at++];
      spelled += text[at];
      continue;
    }
    const std::string mark(text.substr(at + 1, end - at - 1));
    const std::pair<std::string, std::string> option =
        absl::StrSplit(mark, absl::MaxSplits('=', 1));
    spelled += spell ? spell(option.first, option.second).value_or(mark) : mark;
    at = end;
  }
  return spelled;
}

std::string WordError(const ErrorDetails& details, const Speller& spell, std::string row) {
  if (row.empty() && details.row) row = "row " + std::to_string(*details.row);
  std::string text = row.empty() ? "" : row + (details.column.empty() ? ": " : ", ");
  if (!details.column.empty()) text += "column \"" + absl::Utf8SafeCEscape(details.column) + "\": ";
  return text + SpellOptions(details.fault, spell) + Advice(details.reason, spell);
}

std::string Advice(const std::string& reason, const Speller& spell) {
  const auto* known = v1::Reason_descriptor()->FindValueByName("REASON_" + reason);
  return known == nullptr ? ""
                          : "; " + SpellOptions(known->options().GetExtension(v1::advice), spell);
}

}  // namespace cotail::api
