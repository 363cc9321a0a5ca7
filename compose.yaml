# Two gateways that share reference data and limits through a durable Redis. See docs/operations.md.
name: tesgate

x-gateway: &gateway
  build: .
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s
  environment: &settings
    TESGATE_REDIS: redis://redis:6379
    TESGATE_REDIS_PASSWORD: ${REDIS_PASSWORD:?put REDIS_PASSWORD=... in a file named .env}
    # Whatever is synced or imported into this folder is in force on both gateways within a minute.
    TESGATE_REFDATA: /data/refdata
    TESGATE_PUBLISH: "true"
    # Whatever loosens a limit waits for a second risk key.
    TESGATE_FOUR_EYES: ${FOUR_EYES:-true}
    TESGATE_ARCHIVE: /data/archive
    TESGATE_ALERT_URL: ${ALERT_URL:-}
  volumes: ["keys:/data"]
  tmpfs: ["/tmp:mode=1777"]
  depends_on:
    redis: {condition: service_healthy}

services:
  # The ports are on loopback until you add TLS. Each gateway keeps its witness of the store in a folder of its own.
  gateway-a:
    <<: *gateway
    ports: ["127.0.0.1:8081:8080"]
    environment:
      <<: *settings
      XDG_STATE_HOME: /data/gateway-a
      # With EUREX_API_KEY in .env, this gateway fetches each day's data from Eurex.
      TESGATE_SYNC: ${EUREX_API_KEY:+true}
      TESGATE_API_KEY: ${EUREX_API_KEY:-}
      TESGATE_API_URL: ${EUREX_API_URL:-https://api.developer.deutsche-boerse.com/eurex-prod-graphql/}
  gateway-b:
    <<: *gateway
    ports: ["127.0.0.1:8082:8080"]
    environment:
      <<: *settings
      XDG_STATE_HOME: /data/gateway-b

  redis:
    image: redis:8
    restart: unless-stopped
    # A reservation is on disk before it is acknowledged, and nothing is ever evicted.
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --maxmemory-policy, noeviction, --requirepass, "${REDIS_PASSWORD}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD}
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s

volumes:
  keys:
  redis:
