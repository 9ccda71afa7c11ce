-- Runs once on the coordinator: a foreign partition over each shard's summaries, and the estimate from them.
\getenv password POSTGRES_PASSWORD

CREATE EXTENSION postgres_fdw;
CREATE SERVER shard1 FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host 'shard1', dbname 'postgres', async_capable 'true');
CREATE SERVER shard2 FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host 'shard2', dbname 'postgres', async_capable 'true');
CREATE USER MAPPING FOR CURRENT_USER SERVER shard1 OPTIONS (user 'postgres', password :'password');
CREATE USER MAPPING FOR CURRENT_USER SERVER shard2 OPTIONS (user 'postgres', password :'password');

CREATE TABLE all_summaries (shard int, region text, s impute.summary) PARTITION BY LIST (shard);
CREATE FOREIGN TABLE summaries1 PARTITION OF all_summaries FOR VALUES IN (1) SERVER shard1 OPTIONS (table_name 'summaries');
CREATE FOREIGN TABLE summaries2 PARTITION OF all_summaries FOR VALUES IN (2) SERVER shard2 OPTIONS (table_name 'summaries');

CREATE VIEW income_by_region AS
WITH regions AS (SELECT region, impute.rollup(s) AS s FROM all_summaries GROUP BY region)
SELECT region, e.estimate, e.std_error, e.n, e.n_imputed
FROM (SELECT *, impute.rollup(s) OVER () AS whole FROM regions) q, impute.mean(s, sample => whole) e;
