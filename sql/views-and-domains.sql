-- Describe a survey once, fill its columns into a view, and estimate for any slice.
-- Run with: psql -f sql/views-and-domains.sql
BEGIN;
SELECT setseed(0.2);

-- 3,000 households in 15 strata of 4 PSUs. Only tenants are asked for their rent.
CREATE TABLE homes AS
SELECT id, id % 15 AS stratum, id / 15 % 4 AS psu, 80 + id % 15 * 5 AS weight,
  (ARRAY['coast', 'hills', 'plain'])[1 + id % 3] AS region, rooms, tenant,
  CASE WHEN tenant AND random() > 0.06 * rooms THEN round(250 + 140 * rooms + 60 * (id % 3) + 300 * random()) END AS rent,
  CASE WHEN random() > 0.15 THEN (ARRAY['electric', 'gas', 'wood'])[1 + floor(random() * (2 + id % 3 / 2))] END AS heating
FROM (SELECT id, 1 + floor(6 * random())::int AS rooms, random() < 0.45 AS tenant FROM generate_series(1, 3000) id) h;
ALTER TABLE homes ADD PRIMARY KEY (id);

SELECT impute.set_design('homes', weight => 'weight', strata => 'stratum', psu => 'psu');
SELECT * FROM impute.missing_patterns('homes', '{rent,heating}');

-- A number from a model, among those who were asked; a category from donors in the same region.
SELECT * FROM impute.fill('homes', 'rent', 'regression', predictors => '{rooms,region}', subset => 'tenant');
SELECT * FROM impute.fill('homes', 'heating', 'hot_deck', cells => '{region}', seed => 1);
SELECT * FROM impute.model('homes_imputed', 'rent');
SELECT id, tenant, rent, rent_imputed, heating, heating_imputed FROM homes_imputed ORDER BY id LIMIT 10;

-- Domains keep the whole design, which a WHERE on the source would cut up.
SELECT domain, estimate, std_error, naive_std_error, n, n_imputed
FROM impute.estimate('homes_imputed', 'mean', 'rent', by => '{region}');

SELECT domain, term, estimate, ci_lower, ci_upper
FROM impute.estimate('homes_imputed', 'proportion', 'heating', by => '{tenant}');

-- Plain SQL over the view gives the same means, without their standard errors.
SELECT region, sum(weight * rent) / sum(weight) AS estimate FROM homes_imputed WHERE tenant GROUP BY 1 ORDER BY 1;

-- A late answer makes the model stale.
UPDATE homes SET rent = 1200 WHERE id = (SELECT min(id) FROM homes WHERE tenant AND rent IS NULL);
SELECT impute.is_stale('homes_imputed');
SELECT * FROM impute.refresh('homes_imputed');

ROLLBACK;
