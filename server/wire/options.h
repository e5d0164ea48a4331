// Options between the API and core. A list such as Fields(ExtremeOptions) pairs each option's name
// with its member, and serves for both ways.
#pragma once

#include <absl/status/statusor.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <type_traits>
#include <vector>

#include "cotail/core/bootstrap.h"
#include "cotail/core/prepare.h"
#include "cotail/v1/method.pb.h"
#include "proto/api/options.h"
#include "proto/api/status_macros.h"
#include "server/limits.h"

namespace cotail::server {

absl::StatusOr<std::size_t> ReadCount(std::string_view field, std::int64_t value,
                                      std::int64_t least);
// That 0 <= begin <= end <= most.
absl::Status CheckRange(std::string_view field, const v1::Range& range, std::size_t most);
// Holds each option that is set to its bounds in the schema, and to the server's limits.
absl::Status CheckOptions(const api::Message& options, const Limits& limits);

// Each enum of the API lists "unspecified", then core's values in core's order, the default first.
template <typename Core>
constexpr Core FromApi(int value) {
  return static_cast<Core>(std::max(value, 1) - 1);
}
template <typename Api = int, typename Core>
constexpr Api ToApi(Core value) {
  return static_cast<Api>(static_cast<int>(value) + 1);
}

// Copies each option that it is given, from a checked message or into one.
class Binder {
 public:
  explicit Binder(const api::Message& from) : from_(from) {}
  explicit Binder(api::Message* into) : from_(*into), into_(into) {}

  // Leaves a member as it is if the option is unset or does not apply, and the reverse.
  template <typename Member>
  void operator()(std::string_view name, Member& member) const {
    const auto option = std::ranges::find(
        options_, name, [](const api::Option& known) { return known.about.name(); });
    if (option == options_.end()) return;
    if (into_ != nullptr) return Write(*into_, *option, member);
    for (const api::Value& value : api::GivenValues(from_, *option)) Read(value, member);
  }

  bool is_writing() const { return into_ != nullptr; }

 private:
  template <typename T>
  static void Read(const api::Value& value, T& member) {
    if constexpr (std::is_enum_v<T>) {
      member = FromApi<T>(std::get<api::Word>(value).number);
    } else if constexpr (std::is_same_v<T, std::string>) {
      member = std::get<std::string>(value);
    } else {
      member = api::NumberOf<T>(value);
    }
  }
  template <typename T>
  static void Read(const api::Value& value, std::optional<T>& member) {
    Read(value, member.emplace());
  }
  template <typename T>
  static void Read(const api::Value& value, std::vector<T>& member) {
    Read(value, member.emplace_back());
  }

  template <typename T>
  static void Write(api::Message& into, const api::Option& option, const T& member) {
    if constexpr (std::is_enum_v<T>) {
      Write(into, option, ToApi(member));
    } else if constexpr (std::is_arithmetic_v<T>) {
      api::SetNumber(option.Owner(into), option.field(), member);
    } else if constexpr (std::is_same_v<T, std::string>) {
      api::SetText(option.Owner(into), option.field(), member);
    } else if constexpr (std::ranges::range<T>) {
      for (const auto& item : member) Write(into, option, item);
    } else if (member) {
      Write(into, option, *member);
    }
  }

  const api::Message& from_;
  api::Message* into_ = nullptr;
  const std::vector<api::Option> options_ = api::OptionsOf(*from_.GetDescriptor());
};

// A bootstrap whose blocks may be given as a time.
struct BootstrapPlan : core::BootstrapOptions {
  double block_seconds = 0;

  // Sets `block_rows` from that time, or else from the window of `within`, once the rows are known.
  void Resolve(const core::Standardized& data);
};

void Fields(const Binder& bind, core::PrepareOptions& options);
void Fields(const Binder& bind, core::ExtremeOptions& options);
void Fields(const Binder& bind, core::SearchOptions& options);
void Fields(const Binder& bind, std::optional<BootstrapPlan>& options);

// A Plan holds all of an analysis's options, `prepare` among them, and lists them in `List(bind)`.
template <typename Plan>
absl::StatusOr<Plan> ReadPlan(const api::Message& options, const Limits& limits, Plan plan = {}) {
  COTAIL_RETURN_IF_ERROR(CheckOptions(options, limits));
  plan.List(Binder(options));
  core::Validate(plan.prepare);
  return plan;
}

// With every default filled in.
template <typename Plan>
void WritePlan(Plan plan, api::Message* options) {
  plan.List(Binder(options));
}

}  // namespace cotail::server
