# Untested: these containers have not been run. See docs/operations.md.
# A proxy on the host ends TLS and forwards to 127.0.0.1:8000.
x-crcc: &crcc
  build: .
  restart: unless-stopped
  environment:
    DATABASE_URL: postgresql://crcc:${POSTGRES_PASSWORD:?Set it to letters and digits}@postgres/crcc
    REDIS_URL: redis://redis
    CRCC_SECRET_KEY: ${CRCC_SECRET_KEY:?Set it to 50 or more random characters}
    CRCC_HOSTS: ${CRCC_HOSTS:?Set it to the host name of the portal}
    CRCC_SMTP_URL: ${CRCC_SMTP_URL:?Set it to the mail server}
    CRCC_MAIL_FROM: ${CRCC_MAIL_FROM:?Set it to the address that mail comes from}
    CRCC_TRUSTED_PROXIES: ${CRCC_TRUSTED_PROXIES:-172.29.0.1} # the host, as the containers see it
    CRCC_DEPOSITORY_DIR: ${CRCC_DEPOSITORY_DIR:+/depository}
    # These pass through if they are set.
    CRCC_SITE_URL:
    CRCC_IDLE_MINUTES:
    CRCC_REQUESTS_PER_MINUTE:
    CRCC_KEEP_ALIVE_SECONDS:
    CRCC_LOG_FORMAT:
    CRCC_LOG_LEVEL:
    CRCC_DEPOSITORY_LINK:
    CRCC_DEPOSITORY_RELEASE_CODE:
  volumes: ["${CRCC_DEPOSITORY_DIR:-depository}:/depository"]
  depends_on:
    setup: { condition: service_completed_successfully }
    redis: { condition: service_started }

services:
  setup:
    <<: *crcc
    command: setup
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }

  web:
    <<: *crcc
    command: serve web
    ports: ["127.0.0.1:8000:8000"]
    stop_grace_period: 40s
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]

  worker:
    <<: *crcc
    command: serve worker
    stop_grace_period: 5m
    deploy: { replicas: 2 }

  beat:
    <<: *crcc
    command: serve beat

  postgres:
    image: postgres:16
    restart: unless-stopped
    shm_size: 512m
    # As the embedded server is tuned, on which docs/performance.md was measured.
    command: postgres -c shared_buffers=256MB -c work_mem=64MB -c max_wal_size=2GB -c random_page_cost=1.1 -c jit=off
    environment:
      POSTGRES_USER: crcc
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=crcc]
      interval: 5s
      start_period: 1m

  redis:
    image: valkey/valkey:8
    restart: unless-stopped
    command: [valkey-server, --save, ""] # it carries only ticks

networks:
  default:
    ipam:
      config: [{ subnet: 172.29.0.0/24, gateway: 172.29.0.1 }]

volumes:
  database:
  depository:
