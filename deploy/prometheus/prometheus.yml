global:
  scrape_interval: 15s
rule_files: [alerts.yaml]
scrape_configs:
  - job_name: cotail
    static_configs:
      - targets: ["cotail:9464"]
