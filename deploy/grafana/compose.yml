# The `grafana` profile of docker-compose.yml extends this service.
services:
  grafana:
    image: grafana/grafana:${GRAFANA_VERSION:-latest}
    environment:
      GF_PLUGINS_PREINSTALL_SYNC: yesoreyeram-infinity-datasource@${INFINITY_VERSION:-3.11.1}
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:-}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/curvecast.json
      GRAFANA_CURVECAST_URL: http://api:8000
      GRAFANA_CURVECAST_KEY: ${GRAFANA_CURVECAST_KEY:-}
    # Checked here, as Compose would demand a required variable even with the profile off.
    entrypoint:
      - /bin/sh
      - -c
      - |
        : "$${GF_SECURITY_ADMIN_PASSWORD:?set GRAFANA_ADMIN_PASSWORD in .env}"
        : "$${GRAFANA_CURVECAST_KEY:?set it in .env to one of CURVECAST_READ_API_KEYS}"
        exec /run.sh
    ports:
      - 127.0.0.1:3000:3000
    volumes:
      - ./provisioning:/etc/grafana/provisioning:ro
      - ./dashboards:/etc/grafana/dashboards:ro
    restart: unless-stopped
