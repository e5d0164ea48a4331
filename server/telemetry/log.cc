#include "server/telemetry/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

namespace cotail::server {
namespace {

constexpr std::array kLevelNames = {"debug", "info", "warn", "error"};

std::string RenderValue(const Log::Field& field, Log::Format format) {
  if (const double* number = std::get_if<double>(&field.value)) return fmt::format("{}", *number);
  const auto& text = std::get<std::string>(field.value);
  const auto is_plain = [](char c) { return c > ' ' && c <= '~' && c != '"' && c != '='; };
  if (text.empty() || (format == Log::Format::kText && std::ranges::all_of(text, is_plain))) {
    return text;
  }
  return nlohmann::json(text).dump(-1, ' ', /*ensure_ascii=*/true,
                                   nlohmann::json::error_handler_t::replace);
}

}  // namespace

Log::Log(Format format, Level least, std::shared_ptr<spdlog::sinks::sink> sink)
    : format_(format), least_(least) {
  if (!sink) sink = std::make_shared<spdlog::sinks::stderr_sink_mt>();
  logger_ = std::make_shared<spdlog::logger>("cotail", std::move(sink));
  logger_->set_pattern(format == Format::kJson ? R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ",%v})"
                                               : "%Y-%m-%dT%H:%M:%S.%eZ %v",
                       spdlog::pattern_time_type::utc);
}

void Log::Write(Level level, std::string_view message, const std::vector<Field>& fields) const {
  if (!Shows(level)) return;
  const bool json = format_ == Format::kJson;
  const char* name = kLevelNames.at(static_cast<std::size_t>(level));
  std::string line = json ? fmt::format(R"("level":"{}","message":"{}")", name, message)
                          : fmt::format("{} {}", name, message);
  for (const Field& field : fields) {
    const std::string value = RenderValue(field, format_);
    if (value.empty()) continue;
    line += json ? fmt::format(R"(,"{}":{})", field.name, value)
                 : fmt::format(" {}={}", field.name, value);
  }
  logger_->log(spdlog::level::info, line);
}

}  // namespace cotail::server
