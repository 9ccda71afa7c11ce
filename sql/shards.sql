-- An estimate across shards, where only summaries travel. So that it runs anywhere, one database plays all parts:
-- each shard is a schema, which postgres_fdw reaches over a connection of its own to 127.0.0.1.
-- Run as a superuser with: psql -f sql/shards.sql
-- The shards' rows must be committed for those connections to see them. The last statements remove them again.
SELECT setseed(0.5);
CREATE EXTENSION IF NOT EXISTS postgres_fdw;
CREATE SCHEMA example_shard1;
CREATE SCHEMA example_shard2;
CREATE SCHEMA example_coordinator;

-- 20,000 people, dealt out so that every PSU has rows on both shards.
CREATE TABLE example_coordinator.all_people AS
SELECT id, id % 25 AS stratum, id / 25 % 3 AS psu, 100 + id % 25 AS weight,
  (ARRAY['east', 'west'])[1 + id / 7 % 2] AS region, age,
  CASE WHEN random() > age / 150.0 THEN 9000 + 600 * age + 20000 * random() END AS income
FROM (SELECT id, 20 + floor(45 * random())::int AS age FROM generate_series(1, 20000) id) p;
CREATE TABLE example_shard1.people AS SELECT * FROM example_coordinator.all_people WHERE id % 2 = 0;
CREATE TABLE example_shard2.people AS SELECT * FROM example_coordinator.all_people WHERE id % 2 = 1;

-- On each shard: a view of its own summaries.
CREATE VIEW example_shard1.summaries AS
SELECT 1 AS shard, region, impute.regression(income, ARRAY[age], weight, stratum, psu) AS s
FROM example_shard1.people GROUP BY region;
CREATE VIEW example_shard2.summaries AS
SELECT 2 AS shard, region, impute.regression(income, ARRAY[age], weight, stratum, psu) AS s
FROM example_shard2.people GROUP BY region;

-- On the coordinator: a server and a foreign partition for each shard. The reader's password is made up here.
CREATE TABLE example_coordinator.summaries (shard int, region text, s impute.summary) PARTITION BY LIST (shard);
DO $$
DECLARE
  secret text := gen_random_uuid();
BEGIN
  EXECUTE format('CREATE ROLE example_reader LOGIN PASSWORD %L', secret);
  FOR n IN 1..2 LOOP
    EXECUTE format($sql$
      CREATE SERVER example_shard%1$s FOREIGN DATA WRAPPER postgres_fdw
        OPTIONS (host '127.0.0.1', port %2$L, dbname %3$L, async_capable 'true');
      CREATE USER MAPPING FOR CURRENT_USER SERVER example_shard%1$s OPTIONS (user 'example_reader', password %4$L);
      CREATE FOREIGN TABLE example_coordinator.summaries%1$s PARTITION OF example_coordinator.summaries
        FOR VALUES IN (%1$s) SERVER example_shard%1$s OPTIONS (schema_name 'example_shard%1$s', table_name 'summaries')
      $sql$, n, current_setting('port'), current_database(), secret);
  END LOOP;
END $$;

-- The reader sees summaries, and no table of rows.
GRANT USAGE ON SCHEMA impute, sqlj, example_shard1, example_shard2 TO example_reader;
GRANT SELECT ON example_shard1.summaries, example_shard2.summaries TO example_reader;

-- "Async Foreign Scan": the shards work at the same time.
EXPLAIN (COSTS OFF) SELECT impute.rollup(s) FROM example_coordinator.summaries;

-- The same answer as from all rows in one place.
SELECT origin, e.estimate, e.std_error, e.n
FROM (SELECT 'shards', impute.rollup(s) FROM example_coordinator.summaries
      UNION ALL
      SELECT 'one table', impute.regression(income, ARRAY[age], weight, stratum, psu)
      FROM example_coordinator.all_people) q (origin, s),
  impute.mean(s) e;

-- By region, with one model for all shards.
WITH regions AS (SELECT region, impute.rollup(s) AS s FROM example_coordinator.summaries GROUP BY region)
SELECT region, e.estimate, e.std_error
FROM (SELECT *, impute.rollup(s) OVER () AS whole FROM regions) q, impute.mean(s, sample => whole) e
ORDER BY region;

SELECT postgres_fdw_disconnect(server) FROM unnest('{example_shard1,example_shard2}'::text[]) server;
DROP SCHEMA example_coordinator, example_shard1, example_shard2 CASCADE;
DROP SERVER example_shard1, example_shard2 CASCADE;
DROP OWNED BY example_reader;
DROP ROLE example_reader;
