# promtool test rules alerts_test.yaml. All is well for 30 minutes, and then nothing is.
rule_files: [alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="cotail"}', values: 1x30 0x30}
      - {series: cotail_build_info, values: 1x61}
      - {series: cotail_failed_reloads_total, values: 0x30 1x30}
      - {series: 'cotail_refusals_total{reason="tenant_bytes"}', values: 0x30 1+1x30}
      - {series: 'cotail_store_up{instance="a"}', values: 1x30 0x30}
      - {series: 'cotail_store_up{instance="b"}', values: 1x61}
      - {series: 'cotail_store_errors_total{instance="a"}', values: 0x30 1+1x30}
      - {series: 'cotail_store_errors_total{instance="b"}', values: 0x30 1+1x30}
      - {series: 'cotail_calls_total{status="OK"}', values: 0+100x61}
      - {series: 'cotail_calls_total{status="INVALID_ARGUMENT"}', values: 0+100x61}
      - {series: 'cotail_calls_total{status="INTERNAL"}', values: 0+1x30 50+20x30}
      - {series: 'cotail_refusals_total{reason="unauthenticated"}', values: 0+5x61}
      - {series: 'cotail_refusals_total{reason="memory"}', values: 0x30 1+1x30}
      - {series: cotail_queued_jobs, values: 0x20 9x9 3x30}
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 30m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 60m
        exp_samples:
          - {labels: '{alertname="CotailDown"}', value: 1}
          - {labels: '{alertname="CotailStoreUnreachable"}', value: 1}
          - {labels: '{alertname="CotailStoreErrors"}', value: 1}
          - {labels: '{alertname="CotailCallsFailing"}', value: 1}
          - {labels: '{alertname="CotailOverloaded"}', value: 1}
          - {labels: '{alertname="CotailJobsWaiting"}', value: 1}
          - {labels: '{alertname="CotailTenantFull"}', value: 1}
          - {labels: '{alertname="CotailReloadFailed"}', value: 1}

  # Under Kubernetes' job name: one pod stops answering, one is taken away, and one is not Cotail.
  # Most calls are streams that went silent.
  - interval: 1m
    input_series:
      - {series: 'up{job="kubernetes-pods", instance="well"}', values: 1x60}
      - {series: 'cotail_build_info{job="kubernetes-pods", instance="well"}', values: 1x60}
      - {series: 'up{job="kubernetes-pods", instance="down"}', values: 1x30 0x30}
      - {series: 'cotail_build_info{job="kubernetes-pods", instance="down"}', values: 1x30 stale}
      - {series: 'up{job="kubernetes-pods", instance="gone"}', values: 1x10 stale}
      - {series: 'cotail_build_info{job="kubernetes-pods", instance="gone"}', values: 1x10 stale}
      - {series: 'up{job="kubernetes-pods", instance="other"}', values: 0x60}
      - {series: 'cotail_calls_total{status="OK"}', values: 0+1x60}
      - {series: 'cotail_calls_total{status="UNAVAILABLE"}', values: 0+9x60}
      - {series: 'cotail_refusals_total{reason="silent"}', values: 0+9x60}
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 30m
        exp_samples: []
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 60m
        exp_samples:
          - {labels: '{alertname="CotailDown", instance="down"}', value: 1}

  - interval: 1m
    input_series: []
    alert_rule_test:
      - alertname: CotailDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: A Cotail server does not answer.}
