-- Summarize each day's load once. Any span of days then merges without reading a row again.
-- Run with: psql -f sql/daily-summaries.sql
BEGIN;
SELECT setseed(0.4);

-- Two weeks of 500 interviews a day, at 40 sites in 10 strata.
CREATE TABLE interviews AS
SELECT date '2030-03-01' + id / 500 AS day, id % 10 AS stratum, id / 10 % 4 AS site, 20 + id % 10 AS weight, nights,
  CASE WHEN random() > 0.04 * nights THEN 60 + 85 * nights + 400 * random() END AS spending
FROM (SELECT id, 1 + floor(10 * random())::int AS nights FROM generate_series(0, 6999) id) i;

CREATE TABLE daily (day date PRIMARY KEY, s impute.summary NOT NULL);

-- Call this after a load. Calling it again replaces that day's summary, so no row counts twice.
CREATE PROCEDURE summarize(loaded date) LANGUAGE sql AS $$
  INSERT INTO daily
  SELECT day, impute.regression(spending, ARRAY[nights], weight, stratum, site)
  FROM interviews WHERE day = loaded GROUP BY day
  ON CONFLICT (day) DO UPDATE SET s = excluded.s
$$;

DO $$ BEGIN FOR n IN 0..13 LOOP CALL summarize(date '2030-03-01' + n); END LOOP; END $$;

-- The merged summaries give what a scan of all rows gives.
SELECT origin, e.estimate, e.std_error, e.n
FROM (SELECT 'summaries', impute.rollup(s) FROM daily
      UNION ALL
      SELECT 'rows', impute.regression(spending, ARRAY[nights], weight, stratum, site) FROM interviews) q (origin, s),
  impute.mean(s) e;

-- The rows are not needed from here on.
DROP TABLE interviews;

-- A moving week, each with a model of its own.
SELECT day, e.estimate, e.std_error, e.n
FROM (SELECT day, impute.rollup(s) OVER (ORDER BY day RANGE '6 days' PRECEDING) AS week FROM daily) q,
  impute.mean(week) e
ORDER BY day;

-- Each day as a domain of one survey, with one model for both weeks.
SELECT day, e.estimate, e.std_error
FROM (SELECT day, s, impute.rollup(s) OVER () AS whole FROM daily) q, impute.mean(s, sample => whole) e
ORDER BY day;

ROLLBACK;
