-- Gaps in several columns at once: chained equations, then Rubin's rules.
-- Run with: psql -f sql/multiple-imputation.sql
BEGIN;
SELECT setseed(0.3);

-- 2,400 patients in 20 strata of 3 clinics, with gaps in two numbers and a boolean.
CREATE TABLE patients AS
SELECT id, id % 20 AS stratum, id / 20 % 3 AS clinic, 40 + id % 20 AS weight, age,
  CASE WHEN random() > 0.2 THEN bmi END AS bmi,
  CASE WHEN random() > age / 200.0 THEN round(75 + 0.5 * age + bmi + 6 * smoker::int + 25 * random()) END AS pressure,
  CASE WHEN random() > 0.1 THEN smoker END AS smoker
FROM (SELECT id, 20 + floor(60 * random())::int AS age, 18 + 8 * random() + 8 * random() AS bmi, random() < 0.25 AS smoker
      FROM generate_series(1, 2400) id) p;
ALTER TABLE patients ADD PRIMARY KEY (id);

SELECT impute.set_design('patients', weight => 'weight', strata => 'stratum', psu => 'clinic');
SELECT * FROM impute.missing_patterns('patients', '{bmi,pressure,smoker}');

SELECT * FROM impute.fill_chained('patients', '{bmi,pressure,smoker}', predictors => '{age}',
  seed => 1, imputations => 10, iterations => 10);

-- Near 1 when the chains agree.
SELECT target, value AS r_hat
FROM unnest('{bmi,pressure,smoker}'::text[]) target, impute.model('patients_imputed', target) WHERE term = 'r_hat';

-- impute.estimate pools the ten data sets by itself.
SELECT estimate, std_error, naive_std_error, df, details FROM impute.estimate('patients_imputed', 'mean', 'pressure');

SELECT term, estimate, ci_lower, ci_upper
FROM impute.estimate('patients_imputed', 'linear', 'pressure', predictors => '{age,bmi,smoker}');

-- For a quantity of your own, get an estimate and a variance from each data set, and pool those.
WITH data_sets AS (
  SELECT impute.observed((pressure >= 150 AND smoker)::int, weight, stratum, clinic) AS s
  FROM patients_imputed_draws GROUP BY imputation)
SELECT (pooled).*
FROM (SELECT impute.pool(e.estimate, e.std_error ^ 2, e.df) AS pooled FROM data_sets, impute.mean(s) e) q;

ROLLBACK;
