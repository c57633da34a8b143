name: preisblatt

x-app: &app
  build: {context: .., dockerfile: deploy/Dockerfile}
  image: preisblatt
  pull_policy: build
  restart: unless-stopped
  volumes: [data:/data]
  environment:
    PREISBLATT_URL: ${PREISBLATT_URL:?set it in deploy/.env}
    DATABASE_URL: postgres://preisblatt:${POSTGRES_PASSWORD:?set it in deploy/.env}@database/preisblatt
    REDIS_URL: redis://broker:6379/0
    EMAIL_URL: ${EMAIL_URL:-}
    PREISBLATT_MAIL_FROM: ${PREISBLATT_MAIL_FROM:-preisblatt@localhost}
    GENESIS_TOKEN: ${GENESIS_TOKEN:-}
  depends_on:
    migrate: {condition: service_completed_successfully}
    broker: {condition: service_started}

services:
  migrate:
    <<: *app
    command: preisblatt migrate
    restart: "no"
    depends_on:
      database: {condition: service_healthy}
  web:
    <<: *app
    command: >-
      gunicorn config.wsgi --bind 0.0.0.0:8000 --workers 3 --threads 4 --timeout 300 --keep-alive 130 --preload
      --max-requests 5000 --max-requests-jitter 500
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health')"]
  worker:
    <<: *app
    command: >-
      nice celery --app config.celery worker --concurrency 2
      --without-gossip --without-mingle --without-heartbeat
    stop_grace_period: 2m
  beat:
    <<: *app
    command: celery --app config.celery beat
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: preisblatt
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, preisblatt]
      interval: 3s
      retries: 20
  broker:
    # It keeps nothing on disk: the database knows what is due.
    image: redis:7
    command: [redis-server, --save, ""]
    restart: unless-stopped
  proxy:
    image: caddy:2
    restart: unless-stopped
    ports: ["80:80", "443:443"]
    environment:
      PREISBLATT_URL: ${PREISBLATT_URL}
      PREISBLATT_UPSTREAM: web:8000
    volumes: [./Caddyfile:/etc/caddy/Caddyfile:ro, certificates:/data]

volumes:
  data:
  database:
  certificates:
