# Two gateways that share reference data and limits through a durable Redis. See docs/operations.md.
name: tesgate

x-gateway: &gateway
  build: .
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s
  environment:
    TESGATE_REDIS: redis://redis:6379
    TESGATE_REDIS_PASSWORD: ${REDIS_PASSWORD:?put REDIS_PASSWORD=... in a file named .env}
  volumes: ["keys:/data"]
  tmpfs: [/tmp]
  depends_on:
    redis: {condition: service_healthy}

services:
  # The ports are on loopback until you add TLS.
  gateway-a:
    <<: *gateway
    ports: ["127.0.0.1:8081:8080"]
  gateway-b:
    <<: *gateway
    ports: ["127.0.0.1:8082:8080"]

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
