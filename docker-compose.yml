# docker compose up -d --build                   the service
# docker compose --profile demo up -d --build    and a simulated farm feeding it through Kafka
#
# See docs/deployment.md. Its commands and settings are tested, but not under a Docker engine.

name: herdpulse

x-service: &service
  restart: unless-stopped
  logging:
    driver: local # rotates, which the default does not

x-herdpulse: &herdpulse
  <<: *service
  build:
    context: .
    dockerfile: deploy/Dockerfile
  env_file:
    - path: .env
      required: false
  environment:
    HERDPULSE_DATABASE_URL: postgresql+psycopg://herdpulse@/herdpulse?host=/var/run/postgresql
    HERDPULSE_KAFKA_BOOTSTRAP: kafka:19092
  volumes:
    - postgres-socket:/var/run/postgresql
  depends_on:
    postgres:
      condition: service_healthy
    kafka:
      condition: service_healthy
  init: true
  stop_grace_period: 30s
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  api:
    <<: *herdpulse
    command: herdpulse serve --host 0.0.0.0 --role api
    ports:
      - ${API_ADDRESS:-127.0.0.1}:${API_PORT:-8000}:8000

  ingest:
    <<: *herdpulse
    command: herdpulse serve --host 0.0.0.0 --role ingest

  analyse:
    <<: *herdpulse
    command: herdpulse serve --host 0.0.0.0 --role analyse

  notify:
    <<: *herdpulse
    command: herdpulse serve --host 0.0.0.0 --role notify

  simulator:
    <<: *herdpulse
    profiles: [demo]
    command: herdpulse simulate --farm demo
    depends_on:
      ingest:
        condition: service_healthy
    healthcheck:
      disable: true # it serves nothing

  # No network and so no password: only containers that mount the socket can reach it.
  postgres:
    <<: *service
    image: postgres:18.1-alpine
    network_mode: none
    environment:
      POSTGRES_USER: herdpulse
      POSTGRES_DB: herdpulse
      POSTGRES_HOST_AUTH_METHOD: trust
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale-provider=builtin --builtin-locale=C.UTF-8
    volumes:
      - postgres-data:/var/lib/postgresql
      - postgres-socket:/var/run/postgresql
    shm_size: 256mb
    stop_grace_period: 1m
    healthcheck:
      # By TCP, because the socket also answers while the image is still setting up.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=herdpulse]
      interval: 5s
      start_period: 2m

  kafka:
    <<: *service
    image: apache/kafka:4.1.1
    ports:
      # This listener asks for no credentials, so it must stay on loopback.
      - 127.0.0.1:${KAFKA_PORT:-9092}:9092
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_LISTENERS: INTERNAL://:19092,HOST://:9092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:${KAFKA_PORT:-9092}
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_LOG_RETENTION_HOURS: ${KAFKA_RETENTION_HOURS:-168}
      # Ingest creates the topic. Created by a gateway's first message, it would get one partition.
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    volumes:
      - kafka-data:/var/lib/kafka/data
    stop_grace_period: 1m
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-cluster.sh, cluster-id, --bootstrap-server, "kafka:19092"]
      interval: 20s
      timeout: 20s
      start_period: 2m

volumes:
  kafka-data:
  postgres-data:
  postgres-socket:
