# Needs POSTGRES_PASSWORD and CURVECAST_API_KEYS in a file .env: see docs/operations.md.

x-curvecast: &curvecast
  build: .
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_started
  restart: unless-stopped
  # Longer than CURVECAST_DRAIN_SECONDS and the 4 s that may follow them.
  stop_grace_period: 30s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local

x-settings: &settings
  CURVECAST_DATABASE_URL: postgresql://curvecast@postgres:5432/curvecast
  # Apart from the URL, so that it needs no escaping.
  PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
  CURVECAST_REDIS_URL: redis://redis:6379/0
  CURVECAST_CACHE_MB: ${CURVECAST_CACHE_MB:-}
  CURVECAST_LOG_LEVEL: ${CURVECAST_LOG_LEVEL:-}

services:
  api:
    <<: *curvecast
    environment:
      <<: *settings
      CURVECAST_API_KEYS: ${CURVECAST_API_KEYS:?set it in .env}
      CURVECAST_READ_API_KEYS: ${CURVECAST_READ_API_KEYS:-}
      CURVECAST_CORS_ORIGINS: ${CURVECAST_CORS_ORIGINS:-}
      CURVECAST_ROOT_PATH: ${CURVECAST_ROOT_PATH:-}
      CURVECAST_RATE_LIMIT: ${CURVECAST_RATE_LIMIT:-}
      WEB_CONCURRENCY: ${WEB_CONCURRENCY:-1}
    ports:
      - ${API_ADDRESS:-127.0.0.1:8000}:8000
    networks: [default, private]
    volumes:
      - data:/data

  worker:
    <<: *curvecast
    command: [curvecast, worker]
    environment: *settings
    networks: [private]
    healthcheck:
      disable: true

  postgres:
    image: postgres:17-alpine
    environment:
      POSTGRES_USER: curvecast
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    networks: [private]
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that sets up a new volume answers on its socket too early.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, curvecast]
      interval: 3s
      start_period: 60s
    restart: unless-stopped

  redis:
    image: redis:7-alpine
    # Cache entries have an expiry and the workers' queues have none, so only the former are evicted.
    command: [redis-server, --save, "", --maxmemory, 512mb, --maxmemory-policy, volatile-lru]
    networks: [private]
    restart: unless-stopped

  grafana:
    extends:
      file: deploy/grafana/compose.yml
      service: grafana
    profiles: [grafana]
    depends_on: [api]

networks:
  private:
    internal: true

volumes:
  data:
  postgres:
