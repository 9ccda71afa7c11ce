#!/bin/sh
# Runs once, when the container makes its cluster.
set -eu

# Until then the server listens on a socket only, which JDBC cannot use.
pg_ctl --options "-c listen_addresses=127.0.0.1" --wait restart
PGHOST=127.0.0.1 PGUSER=$POSTGRES_USER PGPASSWORD=${POSTGRES_PASSWORD:-} PGDATABASE=$POSTGRES_DB pgimpute install
