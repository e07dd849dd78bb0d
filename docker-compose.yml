services:
  api:
    build: .
    environment:
      CURVECAST_REDIS_URL: redis://redis:6379/0
    ports:
      - 127.0.0.1:8000:8000
    volumes:
      - data:/data
    depends_on:
      - redis
    restart: unless-stopped

  redis:
    image: redis:7-alpine
    # Every cache entry has an expiry, so these are all that Redis evicts.
    command: [redis-server, --save, "", --maxmemory, 512mb, --maxmemory-policy, volatile-lru]
    restart: unless-stopped

volumes:
  data:
