# A coordinator and two shards with a generated survey; see docs/shards.md.
name: pgimpute-shards

x-server: &server
  build:
    context: ..
    dockerfile: docker/Dockerfile
  # The first-start scripts talk to a server that listens on loopback at most, so this waits for the real one.
  healthcheck:
    test: ["CMD-SHELL", "pg_isready --host \"$$(hostname)\" --username postgres"]
    interval: 2s
    retries: 60

x-password: &password
  POSTGRES_PASSWORD: ${PGPASSWORD:?set PGPASSWORD to the password that the servers should get}

# First-start scripts run in the order of their names, so these come after install-pgimpute.sh.
services:
  shard1:
    <<: *server
    environment:
      <<: *password
      SHARD: "1"
    volumes:
      - ./shards/shard.sql:/docker-entrypoint-initdb.d/survey.sql:ro

  shard2:
    <<: *server
    environment:
      <<: *password
      SHARD: "2"
    volumes:
      - ./shards/shard.sql:/docker-entrypoint-initdb.d/survey.sql:ro

  coordinator:
    <<: *server
    environment: *password
    depends_on:
      shard1:
        condition: service_healthy
      shard2:
        condition: service_healthy
    volumes:
      - ./shards/coordinator.sql:/docker-entrypoint-initdb.d/survey.sql:ro
