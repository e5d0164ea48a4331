// On libmicrohttpd, since Debian builds prometheus-cpp's own server without IPv6.
#include "server/program/metrics_endpoint.h"

#include <fmt/core.h>
#include <microhttpd.h>
#include <prometheus/collectable.h>
#include <prometheus/text_serializer.h>

#include <string>
#include <string_view>

#include "proto/api/status_macros.h"
#include "server/status/errors.h"

namespace cotail::server {
namespace {

// So that connections which say nothing do not pile up.
constexpr unsigned kIdleScraperSeconds = 30;

MHD_Result AnswerScrape(void* metrics, MHD_Connection* connection, const char* path, const char*,
                        const char*, const char*, std::size_t*, void**) {
  const bool found = std::string_view(path) == "/metrics";
  std::string text = "The metrics are at /metrics.\n";
  const absl::Status collected = CatchErrors([&] {
    if (found) {
      text = prometheus::TextSerializer().Serialize(
          static_cast<const prometheus::Collectable*>(metrics)->Collect());
    }
    return absl::OkStatus();
  });
  if (!collected.ok()) return MHD_NO;
  const std::unique_ptr<MHD_Response, decltype(&MHD_destroy_response)> response(
      MHD_create_response_from_buffer(text.size(), text.data(), MHD_RESPMEM_MUST_COPY),
      MHD_destroy_response);
  if (!response) return MHD_NO;
  MHD_add_response_header(response.get(), "Content-Type",
                          "text/plain; version=0.0.4; charset=utf-8");
  return MHD_queue_response(connection, found ? MHD_HTTP_OK : MHD_HTTP_NOT_FOUND, response.get());
}

}  // namespace

absl::StatusOr<std::shared_ptr<void>> ExposeMetrics(Address& address, const Metrics& metrics) {
  COTAIL_ASSIGN_OR_RETURN(const int listener, address.Listen());
  const auto collectable = metrics.collectable();
  MHD_Daemon* daemon =
      MHD_start_daemon(MHD_USE_AUTO_INTERNAL_THREAD | MHD_USE_ITC, 0, nullptr, nullptr,
                       AnswerScrape, collectable.get(), MHD_OPTION_LISTEN_SOCKET, listener,
                       MHD_OPTION_CONNECTION_TIMEOUT, kIdleScraperSeconds, MHD_OPTION_END);
  if (daemon == nullptr) {
    return absl::UnavailableError(fmt::format("cannot serve metrics on {}", address.ToString()));
  }
  return std::shared_ptr<void>(daemon, [daemon, collectable](void*) { MHD_stop_daemon(daemon); });
}

}  // namespace cotail::server
