# A Citus coordinator and two workers with a generated survey; see docs/shards.md.
name: pgimpute-citus

x-build: &build
  context: ..
  dockerfile: docker/Dockerfile
  args:
    BASE: citusdata/citus:13.0.3

x-node: &node
  # The nodes log in to each other with PGPASSWORD.
  environment:
    POSTGRES_PASSWORD: ${PGPASSWORD:?set PGPASSWORD to the password that the servers should get}
    PGPASSWORD: ${PGPASSWORD}
  # The first-start scripts talk to a server that listens on loopback at most, so this waits for the real one.
  healthcheck:
    test: ["CMD-SHELL", "pg_isready --host \"$$(hostname)\" --username postgres"]
    interval: 2s
    retries: 60

services:
  # The workers need PL/Java alone. The coordinator's install brings them the rest.
  worker1: &worker
    <<: *node
    build:
      <<: *build
      target: pljava

  worker2: *worker

  coordinator:
    <<: *node
    build: *build
    depends_on:
      worker1:
        condition: service_healthy
      worker2:
        condition: service_healthy
    # First-start scripts run in the order of their names: Citus's own, cluster.sql, install-pgimpute.sh, survey.sql.
    volumes:
      - ./citus/cluster.sql:/docker-entrypoint-initdb.d/cluster.sql:ro
      - ./citus/survey.sql:/docker-entrypoint-initdb.d/survey.sql:ro
