# The API and two workers on PostgreSQL. docs/deploying.md says how to start it.
name: pfbound

x-pfbound: &pfbound
  build: .
  restart: unless-stopped
  stop_grace_period: 35s # to hand the jobs back, and to finish the requests
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    database: {condition: service_healthy}

x-settings: &settings
  PFBOUND_DATABASE_URL: postgres://pfbound@database/pfbound
  # Outside the URL, the password needs no escaping.
  PGPASSWORD: &password ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD to a password for the database}
  PFBOUND_LOG_FORMAT: json

services:
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: pfbound
      POSTGRES_PASSWORD: *password
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      # While it makes its cluster, it answers on its socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, pfbound]
      interval: 2s
      retries: 60

  api:
    <<: *pfbound
    command: [serve, --workers, "0"]
    environment:
      <<: *settings
      PFBOUND_TOKEN: ${PFBOUND_TOKEN:?set PFBOUND_TOKEN to NAME=SECRET, with commas between several}
    # pfbound speaks plain HTTP, so other machines should reach it through a proxy with TLS.
    ports: ["127.0.0.1:8080:8080"]

  worker:
    <<: *pfbound
    command: [worker, --metrics-listen, ":8080"]
    environment:
      <<: *settings
      # Processes do not know of each other's jobs, so each gets its share of this machine.
      PFBOUND_CORES: ${PFBOUND_CORES:-1}
    deploy: {replicas: 2}

volumes:
  database:
