name: chainplan

x-chainplan: &chainplan
  build: .
  init: true
  environment:
    CHAINPLAN_DATABASE_URL: postgresql://chainplan:${POSTGRES_PASSWORD:-chainplan}@postgres:5432/chainplan
    CHAINPLAN_REDIS_URL: redis://redis:6379/0
    # The API starts locked. Make a key with: docker compose exec api chainplan keys create
    CHAINPLAN_REQUIRE_KEY: "true"
    # From the shell or from .env. An empty one has its default.
    CHAINPLAN_CONCURRENCY: ${CHAINPLAN_CONCURRENCY:-}
    CHAINPLAN_DATABASE_TIMEOUT_SECONDS: ${CHAINPLAN_DATABASE_TIMEOUT_SECONDS:-}
    CHAINPLAN_EVENT_HISTORY: ${CHAINPLAN_EVENT_HISTORY:-}
    CHAINPLAN_IDEMPOTENCY_DAYS: ${CHAINPLAN_IDEMPOTENCY_DAYS:-}
    CHAINPLAN_INSTANCE_RETENTION_DAYS: ${CHAINPLAN_INSTANCE_RETENTION_DAYS:-}
    CHAINPLAN_KEEP_ALIVE_SECONDS: ${CHAINPLAN_KEEP_ALIVE_SECONDS:-}
    CHAINPLAN_LEASE_SECONDS: ${CHAINPLAN_LEASE_SECONDS:-}
    CHAINPLAN_LOG_FORMAT: ${CHAINPLAN_LOG_FORMAT:-}
    CHAINPLAN_MAX_BODY_BYTES: ${CHAINPLAN_MAX_BODY_BYTES:-}
    CHAINPLAN_MAX_MODEL_SIZE: ${CHAINPLAN_MAX_MODEL_SIZE:-}
    CHAINPLAN_MAX_NESTING: ${CHAINPLAN_MAX_NESTING:-}
    CHAINPLAN_MAX_NUMBER: ${CHAINPLAN_MAX_NUMBER:-}
    CHAINPLAN_MAX_QUEUED_JOBS: ${CHAINPLAN_MAX_QUEUED_JOBS:-}
    CHAINPLAN_MAX_ROWS: ${CHAINPLAN_MAX_ROWS:-}
    CHAINPLAN_MAX_RUNNING_JOBS: ${CHAINPLAN_MAX_RUNNING_JOBS:-}
    CHAINPLAN_MAX_STREAMS: ${CHAINPLAN_MAX_STREAMS:-}
    CHAINPLAN_MAX_UNPACKED_BYTES: ${CHAINPLAN_MAX_UNPACKED_BYTES:-}
    CHAINPLAN_MAX_VALUES: ${CHAINPLAN_MAX_VALUES:-}
    CHAINPLAN_PATH_PREFIX: ${CHAINPLAN_PATH_PREFIX:-}
    CHAINPLAN_READER_MEMORY_MB: ${CHAINPLAN_READER_MEMORY_MB:-}
    CHAINPLAN_RETENTION_DAYS: ${CHAINPLAN_RETENTION_DAYS:-}
    CHAINPLAN_SOLVER_MEMORY_MB: ${CHAINPLAN_SOLVER_MEMORY_MB:-}
    CHAINPLAN_WEBHOOK_CA_FILE: ${CHAINPLAN_WEBHOOK_CA_FILE:-}
    CHAINPLAN_WEBHOOK_HISTORY_DAYS: ${CHAINPLAN_WEBHOOK_HISTORY_DAYS:-}
    CHAINPLAN_WEBHOOK_HOSTS: ${CHAINPLAN_WEBHOOK_HOSTS:-}
    CHAINPLAN_WEBHOOK_SECRET: ${CHAINPLAN_WEBHOOK_SECRET:-}

x-long-running: &long-running
  restart: unless-stopped
  stop_grace_period: 20s
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-checks: &checks
  interval: 5s
  timeout: 5s
  retries: 5
  start_period: 30s

services:
  api:
    <<: [*chainplan, *long-running]
    command: [chainplan, serve, --host, 0.0.0.0, --port, "8000"]
    ports:
      - "127.0.0.1:${PORT:-8000}:8000"
    healthcheck:
      <<: *checks
      test: [CMD, python, -c, "import httpx; httpx.get('http://127.0.0.1:8000/readyz', trust_env=False).raise_for_status()"]

  worker:
    <<: [*chainplan, *long-running]
    command: [chainplan, worker, --listen, "0.0.0.0:8001"]
    healthcheck:
      <<: *checks
      test: [CMD, python, -c, "import httpx; httpx.get('http://127.0.0.1:8001/readyz', trust_env=False).raise_for_status()"]

  migrate:
    <<: *chainplan
    command: [chainplan, migrate]
    depends_on:
      postgres: {condition: service_healthy}

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: chainplan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-chainplan}
      POSTGRES_DB: chainplan
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      <<: *checks
      # Over TCP, because the temporary server of the first start listens on the socket alone.
      test: [CMD, pg_isready, -h, 127.0.0.1, -p, "5432", -U, chainplan]

  redis:
    image: redis:7
    restart: unless-stopped
    # Jobs and plans are in PostgreSQL, so Redis need not save anything.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      <<: *checks
      test: [CMD, redis-cli, -h, 127.0.0.1, -p, "6379", ping]

volumes:
  database:
