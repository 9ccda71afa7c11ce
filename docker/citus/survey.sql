-- Runs once on the coordinator: a generated survey on the workers, and its imputed view.
CREATE TABLE people (id int PRIMARY KEY, stratum int, psu int, weight int, region text, age int, income int);
SELECT create_distributed_table('people', 'id');
INSERT INTO people
SELECT id, id % 25, id / 25 % 3, 100 + id % 25, (ARRAY['east', 'west'])[1 + id / 7 % 2], 20 + id % 47,
  CASE WHEN id % 11 > 2 THEN 9000 + 600 * (20 + id % 47) + id * 7919 % 20011 END
FROM generate_series(1, 200000) id;

SELECT impute.set_design('people', weight => 'weight', strata => 'stratum', psu => 'psu');
SELECT impute.fill('people', 'income', 'regression', predictors => '{age}');
