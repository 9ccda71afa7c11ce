-- Designs, imputed views, estimates and pooling. Each function hands its arguments to Java as JSON.
SET LOCAL search_path = pg_catalog, pg_temp;
-- The jar may be installed later, or be of a later release than this script.
SET LOCAL check_function_bodies = off;

CREATE FUNCTION impute._call(function text, arguments text) RETURNS SETOF text
LANGUAGE java STRICT AS 'org.pgimpute.pljava.Functions.call';
COMMENT ON FUNCTION impute._call IS 'Internal: runs a function of tables, and gives each row as JSON.';

CREATE FUNCTION impute._feed(
  handle bigint, numbers float8[], labels text[], whole int[], fractional float8[], null_place int)
RETURNS boolean LANGUAGE java AS 'org.pgimpute.pljava.Functions.feed';
COMMENT ON FUNCTION impute._feed IS 'Internal: hands a row of a view or foreign table to the scan that asked for it.';

CREATE FUNCTION impute._rows(function text, arguments jsonb) RETURNS SETOF jsonb
BEGIN ATOMIC
  SELECT r::jsonb FROM impute._call(function, arguments::text) AS r;
END;
COMMENT ON FUNCTION impute._rows IS 'Internal: impute._call on jsonb.';

CREATE FUNCTION impute._warn(message text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  RAISE WARNING USING MESSAGE = message;
END $$;
COMMENT ON FUNCTION impute._warn IS 'Internal: raises a warning.';

CREATE TYPE impute.fill_result AS (view regclass, target text, method text, n bigint, n_imputed bigint, notes text);
COMMENT ON TYPE impute.fill_result IS 'What a fill did to one column.';

CREATE TYPE impute.domain_result AS (
  domain jsonb, term text,
  estimate float8, std_error float8, ci_lower float8, ci_upper float8, df float8, n bigint, n_imputed bigint,
  naive_std_error float8, variance_method text, notes text, details jsonb);
COMMENT ON TYPE impute.domain_result IS 'An impute.result for one domain and term.';

CREATE FUNCTION impute.set_design(
  source regclass, weight text DEFAULT NULL, strata text DEFAULT NULL, psu text DEFAULT NULL,
  replicates text DEFAULT NULL, variance text DEFAULT NULL, scale float8 DEFAULT NULL, fay float8 DEFAULT NULL,
  key text DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS void
BEGIN ATOMIC
  SELECT impute._warn(r ->> 'warning') FROM impute._rows('set_design', jsonb_build_object(
    'source', source::oid::text, 'weight', weight, 'strata', strata, 'psu', psu, 'replicates', replicates,
    'variance', variance, 'scale', scale, 'fay', fay, 'key', key, 'options', options)) AS r;
END;
COMMENT ON FUNCTION impute.set_design IS 'Records how a table or view was sampled.';

CREATE FUNCTION impute.fill(
  source regclass, target text, method text, predictors text[] DEFAULT NULL, categorical text[] DEFAULT NULL,
  cells text[] DEFAULT NULL, subset text DEFAULT NULL, view text DEFAULT NULL, seed bigint DEFAULT NULL,
  imputations int DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS impute.fill_result
BEGIN ATOMIC
  SELECT f.* FROM impute._rows('fill', jsonb_build_object(
    'source', source::oid::text, 'target', target, 'method', method, 'predictors', predictors,
    'categorical', categorical, 'cells', cells, 'subset', subset, 'view', view, 'seed', seed,
    'imputations', imputations, 'options', options)) AS r,
    jsonb_populate_record(NULL::impute.fill_result, r) AS f;
END;
COMMENT ON FUNCTION impute.fill IS 'Fits and stores an imputation model, and makes a view with the column filled.';

CREATE FUNCTION impute.fill_chained(
  source regclass, targets text[], predictors text[] DEFAULT NULL, categorical text[] DEFAULT NULL,
  subset text DEFAULT NULL, view text DEFAULT NULL, seed bigint DEFAULT NULL, imputations int DEFAULT NULL,
  iterations int DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS SETOF impute.fill_result
BEGIN ATOMIC
  SELECT f.* FROM impute._rows('fill_chained', jsonb_build_object(
    'source', source::oid::text, 'targets', targets, 'predictors', predictors, 'categorical', categorical,
    'subset', subset, 'view', view, 'seed', seed, 'imputations', imputations, 'iterations', iterations,
    'options', options)) AS r,
    jsonb_populate_record(NULL::impute.fill_result, r) AS f;
END;
COMMENT ON FUNCTION impute.fill_chained IS 'Fills several columns by chained equations, several times over.';

CREATE FUNCTION impute.estimate(
  relation regclass, statistic text, variable text, by text[] DEFAULT NULL, subset text DEFAULT NULL,
  predictors text[] DEFAULT NULL, categorical text[] DEFAULT NULL, variance text DEFAULT NULL,
  level float8 DEFAULT 0.95, options jsonb DEFAULT '{}')
RETURNS SETOF impute.domain_result
BEGIN ATOMIC
  SELECT e.* FROM impute._rows('estimate', jsonb_build_object(
    'relation', relation::oid::text, 'statistic', statistic, 'variable', variable, 'by', by, 'subset', subset,
    'predictors', predictors, 'categorical', categorical, 'variance', variance, 'level', level,
    'options', options)) AS r,
    jsonb_populate_record(NULL::impute.domain_result, r) AS e;
END;
COMMENT ON FUNCTION impute.estimate IS
  'A statistic by domain, with a standard error that accounts for the design and the imputation.';

CREATE FUNCTION impute.is_stale(view regclass) RETURNS boolean
RETURN (SELECT (r -> 'is_stale')::boolean
        FROM impute._rows('is_stale', jsonb_build_object('view', view::oid::text)) AS r);
COMMENT ON FUNCTION impute.is_stale IS 'Whether the source or its design has changed so that a refresh is due.';

CREATE FUNCTION impute.refresh(view regclass) RETURNS SETOF impute.fill_result
BEGIN ATOMIC
  SELECT f.* FROM impute._rows('refresh', jsonb_build_object('view', view::oid::text)) AS r,
    jsonb_populate_record(NULL::impute.fill_result, r) AS f;
END;
COMMENT ON FUNCTION impute.refresh IS 'Refits every filled column of a view, keeping its grants and dependent views.';

CREATE FUNCTION impute.drop_fill(view regclass, target text) RETURNS void
BEGIN ATOMIC
  SELECT FROM impute._rows('drop_fill', jsonb_build_object('view', view::oid::text, 'target', target));
END;
COMMENT ON FUNCTION impute.drop_fill IS 'Removes the model and flag of one column; with the last, the view goes too.';

CREATE FUNCTION impute.drop_view(view regclass) RETURNS void
BEGIN ATOMIC
  SELECT FROM impute._rows('drop_view', jsonb_build_object('view', view::oid::text));
END;
COMMENT ON FUNCTION impute.drop_view IS 'Removes an imputed view with all that was stored for it.';

CREATE FUNCTION impute.drop_design(source regclass) RETURNS void
BEGIN ATOMIC
  SELECT FROM impute._rows('drop_design', jsonb_build_object('source', source::oid::text));
END;
COMMENT ON FUNCTION impute.drop_design IS 'Removes the design of a source.';

CREATE FUNCTION impute.missing_patterns(source regclass, columns text[] DEFAULT NULL)
RETURNS TABLE (missing text[], n bigint, weighted_share float8)
BEGIN ATOMIC
  SELECT p.* FROM impute._rows('missing_patterns', jsonb_build_object(
    'source', source::oid::text, 'columns', columns)) AS r,
    jsonb_to_record(r) AS p (missing text[], n bigint, weighted_share float8);
END;
COMMENT ON FUNCTION impute.missing_patterns IS 'Which columns are missing together, the most frequent pattern first.';

CREATE FUNCTION impute.model(view regclass, target text) RETURNS TABLE (term text, value float8)
BEGIN ATOMIC
  SELECT m.* FROM impute._rows('model', jsonb_build_object('view', view::oid::text, 'target', target)) AS r,
    jsonb_to_record(r) AS m (term text, value float8);
END;
COMMENT ON FUNCTION impute.model IS 'The stored model of a column: coefficients, cell means and tuning values.';

CREATE FUNCTION impute.influence(view regclass, target text)
RETURNS TABLE (key text, fitted float8, respondent_weight float8, pseudo_value float8)
BEGIN ATOMIC
  SELECT i.* FROM impute._rows('influence', jsonb_build_object('view', view::oid::text, 'target', target)) AS r,
    jsonb_to_record(r) AS i (key text, fitted float8, respondent_weight float8, pseudo_value float8);
END;
COMMENT ON FUNCTION impute.influence IS 'For each row, its fitted value, the weight it carries, and its pseudo-value.';

CREATE FUNCTION impute.donors(view regclass, target text, key text) RETURNS TABLE (donor text, fraction float8)
BEGIN ATOMIC
  SELECT d.* FROM impute._rows('donors', jsonb_build_object(
    'view', view::oid::text, 'target', target, 'key', key)) AS r,
    jsonb_to_record(r) AS d (donor text, fraction float8);
END;
COMMENT ON FUNCTION impute.donors IS 'Whose values filled one row, and in what fractions.';

CREATE TYPE impute.pooled AS (
  estimate float8, std_error float8, ci_lower float8, ci_upper float8, df float8, m int,
  within_variance float8, between_variance float8, missing_information float8);
COMMENT ON TYPE impute.pooled IS 'An estimate pooled over imputations.';

-- The pooling aggregates collect three numbers a row, and ask about the limit from 10,000 rows on.
CREATE FUNCTION impute._collect(state float8[], a float8, b float8, c float8) RETURNS float8[] PARALLEL SAFE
RETURN CASE WHEN coalesce(cardinality(state), 0) < 30000 OR impute._admit('estimate', cardinality(state) / 3 + 1)
  THEN state || ARRAY[a, b, c] END;
COMMENT ON FUNCTION impute._collect(float8[], float8, float8, float8) IS 'Internal: collects a row to pool.';

CREATE FUNCTION impute._collect(state float8[], a float8, b float8) RETURNS float8[] PARALLEL SAFE
RETURN impute._collect(state, a, b, 'Infinity');
COMMENT ON FUNCTION impute._collect(float8[], float8, float8) IS 'Internal: collects a row of a large sample.';

CREATE FUNCTION impute._pool(function text, numbers text) RETURNS text
LANGUAGE java IMMUTABLE STRICT PARALLEL SAFE AS 'org.pgimpute.pljava.Functions.pool';
COMMENT ON FUNCTION impute._pool IS 'Internal: pools collected rows, as JSON.';

CREATE FUNCTION impute._pool_imputations(state float8[]) RETURNS impute.pooled STRICT PARALLEL SAFE
RETURN jsonb_populate_record(NULL::impute.pooled, impute._pool('pool', to_json(state)::text)::jsonb);
COMMENT ON FUNCTION impute._pool_imputations IS 'Internal: the final function of impute.pool.';

CREATE FUNCTION impute._pool_replicates(state float8[]) RETURNS impute.result STRICT PARALLEL SAFE
RETURN jsonb_populate_record(NULL::impute.result, impute._pool('pool_replicates', to_json(state)::text)::jsonb);
COMMENT ON FUNCTION impute._pool_replicates IS 'Internal: the final function of impute.pool_replicates.';

CREATE AGGREGATE impute.pool(estimate float8, variance float8) (
  SFUNC = impute._collect, STYPE = float8[], FINALFUNC = impute._pool_imputations, PARALLEL = SAFE);
COMMENT ON AGGREGATE impute.pool(float8, float8) IS 'Rubin''s rules for a large sample.';

CREATE AGGREGATE impute.pool(estimate float8, variance float8, df float8) (
  SFUNC = impute._collect, STYPE = float8[], FINALFUNC = impute._pool_imputations, PARALLEL = SAFE);
COMMENT ON AGGREGATE impute.pool(float8, float8, float8) IS
  'Rubin''s rules, with Barnard and Rubin''s degrees of freedom.';

CREATE AGGREGATE impute.pool_replicates(replicate float8, estimate float8, scale float8) (
  SFUNC = impute._collect, STYPE = float8[], FINALFUNC = impute._pool_replicates, PARALLEL = SAFE);
COMMENT ON AGGREGATE impute.pool_replicates(float8, float8, float8) IS
  'A standard error from one estimate for each replicate; replicate 0 is the full sample.';
