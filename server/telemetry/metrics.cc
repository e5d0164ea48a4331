#include "server/telemetry/metrics.h"

#include <prometheus/collectable.h>
#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "server/status/errors.h"
#include "server/version.h"

namespace cotail::server {
namespace {

// The name and help of each Metrics::Count, in order.
constexpr std::array<std::pair<const char*, const char*>, 12> kCounts = {{
    {"cotail_appended_rows_total", "Rows stored."},
    {"cotail_appended_bytes_total", "Bytes of values and labels stored."},
    {"cotail_repeated_rows_total", "Rows acknowledged and not stored again."},
    {"cotail_scored_rows_total", "Rows scored against a saved fit."},
    {"cotail_expired_sessions_total", "Sessions deleted at the end of their time to live."},
    {"cotail_store_errors_total", "Failures of the store: outages, damage and a full disk."},
    {"cotail_cache_evictions_total", "Items that left the cache to make room."},
    {"cotail_restarts_total", "Descents from random starts that Cluster and ClusterShare ran."},
    {"cotail_descents_total", "Descents behind the results of Cluster, refinement included."},
    {"cotail_iterations_total", "Assignment steps behind the results of Cluster."},
    {"cotail_reloads_total", "Times that SIGHUP put new tokens and certificates in force."},
    {"cotail_failed_reloads_total", "Times that a bad file left the old ones in force."},
}};

constexpr std::array kCacheKindNames = {"rows", "ranks", "scorer"};

prometheus::Histogram::BucketBoundaries DurationBuckets() {
  return {0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 120, 600};
}

}  // namespace

class Metrics::Families : public prometheus::Collectable {
 public:
  explicit Families(std::function<Gauges()> read_gauges) : read_gauges_(std::move(read_gauges)) {
    for (const auto& [name, help] : kCounts) counts_.push_back(&Counters(name, help).Add({}));
    for (const char* reason : kRefusalNames) refusals_.Add({{"reason", reason}});
    for (const char* kind : kCacheKindNames) {
      for (const char* result : {"hit", "miss"}) lookups_.Add({{"kind", kind}, {"result", result}});
    }
  }

  std::vector<prometheus::MetricFamily> Collect() const override {
    std::vector<prometheus::MetricFamily> families = registry_.Collect();
    for (prometheus::MetricFamily& family : CollectGauges()) families.push_back(std::move(family));
    return families;
  }

 private:
  friend class Metrics;

  prometheus::Family<prometheus::Counter>& Counters(const char* name, const char* help) {
    return prometheus::BuildCounter().Name(name).Help(help).Register(registry_);
  }

  prometheus::Family<prometheus::Histogram>& Histograms(const char* name, const char* help) {
    return prometheus::BuildHistogram().Name(name).Help(help).Register(registry_);
  }

  std::vector<prometheus::MetricFamily> CollectGauges() const {
    const Gauges now = read_gauges_();
    prometheus::Registry gauges;
    const auto set = [&](const char* name, const char* help, std::size_t value,
                         const prometheus::Labels& labels = {}) {
      prometheus::BuildGauge().Name(name).Help(help).Register(gauges).Add(labels).Set(
          static_cast<double>(value));
    };
    set("cotail_build_info", "Always 1.", 1, {{"version", kVersion}});
    set("cotail_open_streams", "Streaming calls under way.", now.open_streams);
    set("cotail_running_jobs", "Analyses that are computing.", now.running_jobs);
    set("cotail_queued_jobs", "Analyses that wait for their turn.", now.queued_jobs);
    set("cotail_sessions", "Sessions in the store.", now.sessions);
    set("cotail_stored_bytes", "Bytes of values and labels in the store.", now.stored_bytes);
    set("cotail_store_up", "1 while the store answers and takes writes.", now.store_up ? 1 : 0);
    set("cotail_memory_budget_bytes", "The memory budget.", now.budget_bytes);
    for (const auto& [use, bytes] :
         {std::pair("store", now.store_memory_bytes), std::pair("cache", now.cache_memory_bytes),
          std::pair("work", now.work_memory_bytes)}) {
      set("cotail_memory_used_bytes", "The part of the budget in use.", bytes, {{"use", use}});
    }
    set("cotail_scratch_limit_bytes", "The most that scratch files may take.",
        now.scratch_limit_bytes);
    set("cotail_scratch_used_bytes", "The part of that in use.", now.scratch_bytes);
    return gauges.Collect();
  }

  const std::function<Gauges()> read_gauges_;
  prometheus::Registry registry_;
  std::vector<prometheus::Counter*> counts_;
  prometheus::Family<prometheus::Counter>& calls_ =
      Counters("cotail_calls_total", "Finished calls.");
  prometheus::Family<prometheus::Counter>& refusals_ =
      Counters("cotail_refusals_total", "Calls that were turned away.");
  prometheus::Family<prometheus::Counter>& lookups_ =
      Counters("cotail_cache_lookups_total", "Times that a job looked in the cache.");
  prometheus::Family<prometheus::Histogram>& call_seconds_ =
      Histograms("cotail_call_duration_seconds", "How long calls took.");
  prometheus::Family<prometheus::Histogram>& phase_seconds_ =
      Histograms("cotail_phase_duration_seconds", "How long the phases of jobs took.");
};

Metrics::Metrics(std::function<Gauges()> read_gauges)
    : families_(std::make_shared<Families>(std::move(read_gauges))) {}

void Metrics::DeclareMethod(std::string_view method) {
  const prometheus::Labels labels = {{"method", std::string(method)}, {"status", "OK"}};
  families_->calls_.Add(labels);
  families_->call_seconds_.Add(labels, DurationBuckets());
}

void Metrics::RecordCall(std::string_view method, const absl::Status& status, double seconds) {
  const prometheus::Labels labels = {{"method", std::string(method)},
                                     {"status", absl::StatusCodeToString(status.code())}};
  families_->calls_.Add(labels).Increment();
  families_->call_seconds_.Add(labels, DurationBuckets()).Observe(seconds);
  if (const auto reason = RefusalOf(status)) {
    const char* name = kRefusalNames.at(static_cast<std::size_t>(*reason));
    families_->refusals_.Add({{"reason", name}}).Increment();
  } else if (absl::IsUnavailable(status) || absl::IsDataLoss(status) ||
             absl::IsResourceExhausted(status)) {
    Add(Count::kStoreErrors);  // Nothing else fails with these codes.
  }
}

void Metrics::RecordPhase(std::string_view phase, double seconds) {
  families_->phase_seconds_.Add({{"phase", std::string(phase)}}, DurationBuckets())
      .Observe(seconds);
}

void Metrics::RecordLookup(CacheKind kind, bool hit) {
  const char* name = kCacheKindNames.at(static_cast<std::size_t>(kind));
  families_->lookups_.Add({{"kind", name}, {"result", hit ? "hit" : "miss"}}).Increment();
}

void Metrics::Add(Count count, std::size_t amount) {
  families_->counts_.at(static_cast<std::size_t>(count))->Increment(static_cast<double>(amount));
}

std::shared_ptr<prometheus::Collectable> Metrics::collectable() const { return families_; }

}  // namespace cotail::server
