# Any image that rests on the official one for Debian 12 will do, as that of Citus does.
ARG BASE=postgres:17-bookworm

# PostgreSQL with PL/Java. The tests and the demo use this stage alone.
FROM ${BASE} AS pljava
RUN apt-get update \
 && apt-get install -y --no-install-recommends "postgresql-$PG_MAJOR-pljava" openjdk-17-jre-headless \
 && rm -rf /var/lib/apt/lists/* \
 && echo "pljava.libjvm_location = '$(ls /usr/lib/jvm/java-17-openjdk-*/lib/server/libjvm.so)'" \
      >> /usr/share/postgresql/postgresql.conf.sample \
 && echo "client_connection_check_interval = 500" >> /usr/share/postgresql/postgresql.conf.sample

# The same with pgimpute installed in the first database. Build from the project's root, after mvn package.
FROM pljava
COPY pgimpute /opt/pgimpute/pgimpute
COPY target/pgimpute.jar /opt/pgimpute/lib/pgimpute.jar
COPY docker/install-pgimpute.sh /docker-entrypoint-initdb.d/
RUN ln -s /opt/pgimpute/pgimpute /usr/local/bin/pgimpute
