# docker compose up --build --scale worker=3
# For keys, set MINCOVER_API_KEYS or MINCOVER_OWNERS in the shell or in .env. Any other setting
# can go in .env.

x-mincover: &mincover
  # The api builds it for both roles. No registry has it.
  image: ${COMPOSE_PROJECT_NAME}-service
  pull_policy: never
  init: true
  restart: unless-stopped
  env_file:
    - path: .env
      required: false
  volumes:
    - kernels:/var/cache/mincover
  # They wait for Redis by themselves. This makes them stop first, to hand their jobs back.
  depends_on: [redis]

services:
  redis:
    image: redis:8
    # The image loads RediSearch, which stops the server if aof-use-rdb-preamble is turned off.
    command: [
      redis-server,
      --save, "",
      --appendonly, "yes",
      --appendfsync, always,
      --maxmemory, "${MINCOVER_REDIS_MAX_BYTES:-4294967296}",
      --maxmemory-policy, noeviction,
    ]
    restart: unless-stopped
    # It has no password, and no published port: only this file's services share its network.
    networks: [store]
    volumes:
      - jobs:/data
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 2s
      start_period: 5m

  api:
    <<: *mincover
    build: .
    command: [mincover, api, --host, 0.0.0.0, --port, "8000"]
    environment:
      MINCOVER_REDIS_URL: redis://redis:6379/0
      MINCOVER_API_KEYS: "${MINCOVER_API_KEYS:-}"
      MINCOVER_OWNERS: "${MINCOVER_OWNERS:-}"
      # The port is published on the host's loopback alone, and Host and Origin are still checked.
      MINCOVER_BIND_WITHOUT_KEYS: "true"
      # Only its free space is looked at, to refuse new work before Redis's disk is full.
      MINCOVER_REDIS_DIR: /var/lib/redis
    volumes:
      - kernels:/var/cache/mincover
      - jobs:/var/lib/redis:ro
    networks: [default, store]
    ports:
      - 127.0.0.1:${MINCOVER_PORT:-8000}:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.build_opener(u.ProxyHandler({})).open('http://127.0.0.1:8000/readyz')"]
      interval: 2s
      start_period: 5m

  worker:
    <<: *mincover
    command: [mincover, worker]
    environment:
      MINCOVER_REDIS_URL: redis://redis:6379/0
      MINCOVER_API_KEYS: ""
      MINCOVER_OWNERS: ""
      MINCOVER_READY_FILE: /tmp/ready
    networks: [store]
    healthcheck:
      test: [CMD-SHELL, "find /tmp/ready -newermt '-4 seconds' | grep -q ."]
      interval: 2s
      start_period: 5m

networks:
  store:
    internal: true

volumes:
  jobs:
  kernels:
