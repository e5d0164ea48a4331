apiVersion: 1
providers:
  - name: cotail
    type: file
    options:
      path: /etc/grafana/dashboards
