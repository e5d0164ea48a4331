# Cotail, Prometheus and Grafana on one machine, reachable from that machine only.
services:
  cotail:
    build: ../..
    image: cotail
    environment:
      COTAIL_TOKEN_FILE: /run/secrets/tokens
    secrets: [tokens]
    ports: ["127.0.0.1:50051:50051"]
    volumes: ["cotail:/data"]
    mem_limit: 4g
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 30s
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v2.53.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ../prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    restart: unless-stopped

  grafana:
    image: grafana/grafana:11.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set a password for Grafana}
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ../grafana/datasource.yaml:/etc/grafana/provisioning/datasources/cotail.yaml:ro
      - ../grafana/provider.yaml:/etc/grafana/provisioning/dashboards/cotail.yaml:ro
      - ../grafana/dashboard.json:/etc/grafana/dashboards/cotail.json:ro
    restart: unless-stopped

secrets:
  tokens:
    file: ./tokens

volumes:
  cotail:
  prometheus:
