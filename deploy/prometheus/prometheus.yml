# Scrapes one fleet, and evaluates the alerts beside this file. Add a job for each further fleet.
global:
  scrape_interval: 1m
  scrape_timeout: 30s
  evaluation_interval: 1m

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: curvecast-fleet
    metrics_path: /v1/fleets/city/metrics
    params:
      level: ["0.99"]       # needs 99 periods of history; 0.9 needs 9, and raises far more alarms
      thresholds: ["6000"]  # the capacity
    authorization:
      credentials_file: key  # holds one of CURVECAST_READ_API_KEYS
    static_configs:
      - targets: ["localhost:8000"]
