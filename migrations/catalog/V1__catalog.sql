-- What needs no Java: the types, impute.predict, and the catalog views.
SET LOCAL search_path = pg_catalog, pg_temp;

CREATE DOMAIN impute.summary AS bytea;
COMMENT ON DOMAIN impute.summary IS 'Mergeable weighted moments of a survey variable, versioned and checksummed.';

CREATE TYPE impute.result AS (
  estimate float8, std_error float8, ci_lower float8, ci_upper float8, df float8, n bigint, n_imputed bigint,
  naive_std_error float8, variance_method text, notes text, details jsonb);
COMMENT ON TYPE impute.result IS 'An estimate with a standard error that accounts for the imputation.';

CREATE FUNCTION impute._raise(state text, message text, hint text) RETURNS boolean
LANGUAGE plpgsql PARALLEL SAFE AS $$
BEGIN
  RAISE EXCEPTION USING ERRCODE = state, MESSAGE = message, HINT = hint;
END $$;
COMMENT ON FUNCTION impute._raise IS 'Internal: raises an error with a hint.';

CREATE FUNCTION impute.predict(coefficients float8[], predictors float8[]) RETURNS float8
IMMUTABLE STRICT PARALLEL SAFE
RETURN CASE
  WHEN cardinality(coefficients) = cardinality(predictors) + 1 THEN
    (SELECT CASE WHEN count(b * x) = count(*) THEN sum(b * x) END
     FROM unnest(coefficients, 1::float8 || predictors) AS term (b, x))
  WHEN impute._raise('22023',
    format('%s coefficients do not fit %s predictors', cardinality(coefficients), cardinality(predictors)),
    'Pass the intercept and one coefficient for each predictor.') THEN NULL
END;
COMMENT ON FUNCTION impute.predict IS
  'The fitted value of a row, from impute.coefficients; NULL if a predictor is NULL.';

-- Designs and fills are objects in their owners' schemas; see docs/formats.md. Their descriptions are JSON, held as
-- hex in the objects' definitions, so that listing them runs nobody's code and reads nobody's rows.
CREATE FUNCTION impute._spec(definition text) RETURNS jsonb
LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  RETURN convert_from(decode(substring(definition FROM '''pgimpute:([0-9a-f]+)'''), 'hex'), 'UTF8')::jsonb;
EXCEPTION WHEN data_exception THEN
  RETURN NULL;
END $$;
COMMENT ON FUNCTION impute._spec IS 'Internal: the description held in the definition of a design or a model.';

CREATE VIEW impute._reads AS
SELECT DISTINCT r.ev_class AS reader, d.refobjid AS relation
FROM pg_rewrite r
JOIN pg_depend d ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid AND d.refclassid = 'pg_class'::regclass
WHERE d.refobjid <> r.ev_class;
COMMENT ON VIEW impute._reads IS 'Internal: which view depends on which relation.';

-- Anyone can define a view on any table, so a design counts only while its owner may read the source.
CREATE VIEW impute._designs AS
SELECT d.oid AS design, s.oid AS source, d.relowner AS owner,
  has_table_privilege(d.relowner, s.oid, 'SELECT') AS trusted,
  pg_has_role(d.relowner, s.relowner, 'USAGE') AS by_source_owner,
  impute._spec(pg_get_viewdef(d.oid)) AS spec
FROM impute._reads r JOIN pg_class d ON d.oid = r.reader JOIN pg_class s ON s.oid = r.relation
WHERE d.relkind = 'v' AND d.relname ~ '^_impute_[0-9a-f]{12}_design$';
COMMENT ON VIEW impute._designs IS 'Internal: every object that claims to be a design.';

-- A fill is a model table that a view reads, and whose policy names that view.
CREATE VIEW impute._fills AS
SELECT DISTINCT d.refobjid AS view, m.oid AS model, impute._spec(pg_get_expr(a.adbin, a.adrelid)) AS spec,
  (SELECT min(r.relation) FROM impute._reads r JOIN pg_class s ON s.oid = r.relation
   WHERE r.reader = d.refobjid AND s.relname !~ '^_impute_[0-9a-f]{12}') AS source
FROM pg_policy p
JOIN pg_class m ON m.oid = p.polrelid AND m.relname ~ '^_impute_[0-9a-f]{12}$'
JOIN pg_attrdef a ON a.adrelid = m.oid AND a.adnum = 1
JOIN pg_depend d ON d.classid = 'pg_policy'::regclass AND d.objid = p.oid AND d.refclassid = 'pg_class'::regclass
WHERE p.polname = 'pgimpute'
  AND EXISTS (SELECT FROM impute._reads r WHERE r.reader = d.refobjid AND r.relation = m.oid);
COMMENT ON VIEW impute._fills IS 'Internal: the model tables of each imputed view.';

-- Anyone can write a spec, and none may break the lists for others.
CREATE FUNCTION impute._names(list jsonb) RETURNS text[] IMMUTABLE PARALLEL SAFE
RETURN CASE jsonb_typeof(list) WHEN 'array' THEN ARRAY(SELECT jsonb_array_elements_text(list)) ELSE '{}' END;
COMMENT ON FUNCTION impute._names IS 'Internal: a JSON list as an array.';

CREATE FUNCTION impute._number(value jsonb, most numeric) RETURNS numeric IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN jsonb_typeof(value) <> 'number' THEN NULL
  WHEN abs(value::numeric) <= most THEN round(value::numeric, 300) END;
COMMENT ON FUNCTION impute._number IS 'Internal: a JSON number, if it is no larger than that.';

CREATE VIEW impute.designs AS
SELECT DISTINCT ON (source) source::regclass, spec ->> 'weight' AS weight, spec ->> 'strata' AS strata,
  spec ->> 'psu' AS psu, spec ->> 'replicates' AS replicates, spec ->> 'variance' AS variance,
  impute._number(spec -> 'scale', 1e300)::float8 AS scale,
  impute._number(spec -> 'fay', 1e300)::float8 AS fay,
  spec ->> 'key' AS key, spec -> 'options' AS options, owner::regrole
FROM impute._designs
WHERE trusted AND (has_table_privilege(source, 'SELECT')
  OR source IN (SELECT f.source FROM impute._fills f WHERE has_table_privilege(f.view, 'SELECT')))
ORDER BY source, by_source_owner DESC, design;
COMMENT ON VIEW impute.designs IS 'The design of each source that you may read, or whose imputed view you may.';

CREATE VIEW impute.imputations AS
SELECT view::regclass, source::regclass, spec ->> 'target' AS target, spec ->> 'method' AS method,
  impute._names(spec -> 'predictors') AS predictors, impute._names(spec -> 'categorical') AS categorical,
  impute._names(spec -> 'cells') AS cells, spec ->> 'subset' AS subset,
  impute._number(spec -> 'seed', 9223372036854775807)::bigint AS seed,
  impute._number(spec -> 'imputations', 1e9)::int AS imputations,
  impute._names(spec -> 'targets') AS chained_with, spec -> 'options' AS options
FROM impute._fills
WHERE has_table_privilege(view, 'SELECT');
COMMENT ON VIEW impute.imputations IS 'Each filled column of the imputed views that you may read.';

-- USAGE on the schema is the gate.
GRANT SELECT ON impute._reads, impute._designs, impute._fills, impute.designs, impute.imputations TO PUBLIC;
