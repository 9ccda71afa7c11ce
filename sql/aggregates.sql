-- The aggregates: one scan gives an estimate whose standard error includes the imputation. Nothing is stored.
-- Run with: psql -f sql/aggregates.sql
BEGIN;
SELECT setseed(0.1);

-- 4,000 farms in 20 strata of 4 PSUs. Large farms more often leave their harvest blank.
CREATE TABLE farms AS
SELECT id, id % 20 AS stratum, id / 20 % 4 AS psu, 30 + id % 20 * 2 AS weight, crop, hectares, true_harvest,
  CASE WHEN random() > hectares / 160 THEN true_harvest END AS harvest
FROM (SELECT *, hectares * (3 + id % 3) + 150 * random() AS true_harvest
      FROM (SELECT id, (ARRAY['oats', 'rye', 'wheat'])[1 + id % 3] AS crop, 5 + 95 * random() AS hectares
            FROM generate_series(1, 4000) id) sizes) harvests;

-- What a full response would have given.
SELECT sum(weight * true_harvest) / sum(weight) AS full_response FROM farms;

-- Three summaries from one scan. Only the regression uses the size of the farm, so only it removes the bias.
WITH summaries AS (
  SELECT impute.observed(harvest, weight, stratum, psu) AS respondents,
    impute.cell_mean(harvest, crop, weight, stratum, psu) AS by_crop,
    impute.regression(harvest, ARRAY[hectares, (crop = 'rye')::int, (crop = 'wheat')::int], weight, stratum, psu) AS by_size
  FROM farms)
SELECT method, e.estimate, e.std_error, e.naive_std_error, e.n_imputed
FROM summaries,
  LATERAL (VALUES ('respondents only', respondents), ('cell means', by_crop), ('regression', by_size)) m (method, s),
  impute.mean(s) e;

-- Totals by crop, from one model for the whole sample, by the jackknife.
WITH crops AS (
  SELECT crop,
    impute.regression(harvest, ARRAY[hectares, (crop = 'rye')::int, (crop = 'wheat')::int], weight, stratum, psu) AS s
  FROM farms GROUP BY crop)
SELECT crop, e.estimate, e.ci_lower, e.ci_upper, e.variance_method
FROM (SELECT *, impute.rollup(s) OVER () AS whole FROM crops) q,
  impute.total(s, variance => 'jackknife', sample => whole) e
ORDER BY crop;

-- The model itself, and some rows filled from it.
WITH model AS MATERIALIZED (
  SELECT impute.coefficients(impute.regression(harvest, ARRAY[hectares], weight)) AS beta FROM farms)
SELECT id, hectares, impute.predict(beta, ARRAY[hectares]) AS filled
FROM farms, model WHERE harvest IS NULL ORDER BY id LIMIT 5;

ROLLBACK;
