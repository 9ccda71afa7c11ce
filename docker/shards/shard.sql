-- Runs once on each shard: half of a generated survey, and the view that the coordinator reads.
\getenv shard SHARD

CREATE TABLE people AS
SELECT id, id % 25 AS stratum, id / 25 % 3 AS psu, 100 + id % 25 AS weight,
  (ARRAY['east', 'west'])[1 + id / 7 % 2] AS region, 20 + id % 47 AS age,
  CASE WHEN id % 11 > 2 THEN 9000 + 600 * (20 + id % 47) + id * 7919 % 20011 END AS income
FROM generate_series(:shard, 200000, 2) id;

CREATE VIEW summaries AS
SELECT :shard AS shard, region, impute.regression(income, ARRAY[age], weight, stratum, psu) AS s
FROM people GROUP BY region;
