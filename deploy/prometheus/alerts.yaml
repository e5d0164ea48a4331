groups:
  - name: cotail
    rules:
      - alert: CotailDown
        # Kubernetes scraping names its jobs otherwise, so a target is also known by what it has served.
        expr: >
          up{job="cotail"} == 0
          or (up == 0 and on (job, instance) last_over_time(cotail_build_info[1d]))
          or absent(cotail_build_info)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: A Cotail server does not answer.
      - alert: CotailStoreUnreachable
        expr: cotail_store_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Cotail cannot reach its store, or cannot write to it.
      - alert: CotailStoreErrors
        expr: increase(cotail_store_errors_total[10m]) > 0 and cotail_store_up == 1
        labels: {severity: warning}
        annotations:
          summary: The store failed lately; look in the log for damage or a full disk.
      - alert: CotailCallsFailing
        expr: >
          sum(rate(cotail_calls_total{status=~"INTERNAL|UNKNOWN|UNAVAILABLE|DATA_LOSS"}[5m]))
          - (sum(rate(cotail_refusals_total{reason=~"silent|unread"}[5m])) or vector(0))
          > 0.05 * sum(rate(cotail_calls_total[5m]))
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Over 5% of calls fail through no fault of the caller.
      - alert: CotailOverloaded
        expr: sum by (reason) (rate(cotail_refusals_total{reason=~"memory|queue|streams"}[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Calls keep being refused for lack of room; add memory or replicas.
      - alert: CotailJobsWaiting
        expr: min_over_time(cotail_queued_jobs[15m]) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The queue of jobs does not empty; add processors or replicas.
      - alert: CotailTenantFull
        expr: increase(cotail_refusals_total{reason="tenant_bytes"}[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: A tenant's rows are refused for its storage quota; the log names it.
      - alert: CotailReloadFailed
        expr: increase(cotail_failed_reloads_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: A reload met a bad file, and left the old tokens and certificates in force.
