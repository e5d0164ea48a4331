groups:
  - name: cotail
    rules:
      - alert: CotailDown
        expr: up{job="cotail"} == 0 or absent(up{job="cotail"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: A Cotail server does not answer.
      - alert: CotailStoreUnreachable
        expr: cotail_store_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Cotail cannot reach its store.
      - alert: CotailStoreErrors
        expr: increase(cotail_store_errors_total[10m]) > 0 and cotail_store_up == 1
        labels: {severity: warning}
        annotations:
          summary: The store failed lately; look in the log for damage or a full disk.
      - alert: CotailCallsFailing
        expr: >
          sum(rate(cotail_calls_total{status=~"INTERNAL|UNKNOWN|UNAVAILABLE|DATA_LOSS"}[5m]))
          / sum(rate(cotail_calls_total[5m])) > 0.05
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
