# For a Prometheus on the Compose network. A service's name resolves to all of its replicas.

global:
  scrape_interval: 30s
  evaluation_interval: 30s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: herdpulse
    dns_sd_configs:
      - names: [api, ingest, analyse, notify]
        type: A
        port: 8000
