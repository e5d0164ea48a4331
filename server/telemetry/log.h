// One line an event, as text or JSON.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace spdlog {
class logger;
namespace sinks {
class sink;
}
}  // namespace spdlog

namespace cotail::server {

// Thread-safe, and cheap to copy.
class Log {
 public:
  enum class Level { kDebug, kInfo, kWarn, kError, kOff };
  enum class Format { kText, kJson };

  struct Field {
    std::string_view name;
    // Text may hold anything: it is quoted and escaped. Empty text is left out.
    std::variant<std::string, double> value;
  };

  // Writes nothing.
  Log() = default;
  // Without a sink, writes to standard error.
  Log(Format format, Level least, std::shared_ptr<spdlog::sinks::sink> sink = nullptr);

  bool Shows(Level level) const { return level >= least_; }
  void Write(Level level, std::string_view message, const std::vector<Field>& fields = {}) const;

 private:
  Format format_ = Format::kText;
  Level least_ = Level::kOff;
  std::shared_ptr<spdlog::logger> logger_;
};

}  // namespace cotail::server
