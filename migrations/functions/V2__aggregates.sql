-- The aggregates, and the functions of their summaries.
SET LOCAL search_path = pg_catalog, pg_temp;
-- The jar may be installed later, or be of a later release than this script.
SET LOCAL check_function_bodies = off;

-- PL/Java reads NULL as 0, and aborts the backend if an array does not fit into the heap. These stop both first.
CREATE FUNCTION impute._admit(what text, count bigint) RETURNS boolean
LANGUAGE java IMMUTABLE STRICT PARALLEL SAFE AS 'org.pgimpute.pljava.Functions.admit';
COMMENT ON FUNCTION impute._admit IS 'Internal: true, or an error if an argument is past its limit or the heap.';

CREATE FUNCTION impute._check_array(what text, numbers float8[]) RETURNS boolean PARALLEL SAFE
RETURN CASE WHEN num_nulls(VARIADIC numbers) = 0 THEN impute._admit(what, cardinality(numbers))
  ELSE impute._raise('22004',
    concat(what, ' #' || CASE array_ndims(numbers) WHEN 1 THEN array_position(numbers, NULL) END, ' is NULL'),
    'Correct it or filter out the row.') END;
COMMENT ON FUNCTION impute._check_array IS 'Internal: true, or an error if an array has a NULL or is too long.';

-- Short arrays without a NULL skip the full check, which would cost a second call into Java for each row.
CREATE DOMAIN impute.predictors AS float8[] CHECK (CASE
  WHEN num_nulls(VARIADIC VALUE) = 0 AND cardinality(VALUE) <= 1000 THEN true
  ELSE impute._check_array('predictor', VALUE) END);
CREATE DOMAIN impute.replicates AS float8[] CHECK (CASE
  WHEN num_nulls(VARIADIC VALUE) = 0 AND cardinality(VALUE) <= 1000 THEN true
  ELSE impute._check_array('replicate weight', VALUE) END);
CREATE DOMAIN impute.integer_replicates AS int[] CHECK (CASE
  WHEN num_nulls(VARIADIC VALUE) = 0 AND cardinality(VALUE) <= 1000 THEN true
  ELSE impute._check_array('replicate weight', VALUE) END);
CREATE DOMAIN impute.weight AS float8
  CHECK (VALUE IS NOT NULL OR impute._raise('22004', 'the weight is NULL', 'Correct it or filter out the row.'));
CREATE DOMAIN impute.outcome AS float8;

CREATE FUNCTION impute._finish(handle bigint) RETURNS impute.summary
LANGUAGE java STRICT PARALLEL SAFE AS 'org.pgimpute.pljava.Aggregates.finish';
COMMENT ON FUNCTION impute._finish IS 'Internal: encodes and frees the state of an aggregate.';

-- Each model under each design. The state stays in the JVM, behind a handle.
-- Casting an integer array to float8[] costs as much as reading it, so integers have an overload of their own. Its y
-- is a plain float8, the preferred type, which makes PostgreSQL choose it where both would do.
DO $$
DECLARE
  a record;
BEGIN
  FOR a IN
    SELECT m.name, m.method, m.purpose,
      concat_ws(', ', 'y ' || d.outcome, m.arguments, d.arguments) AS arguments,
      concat_ws(',', 'long,java.lang.Double', m.signature, d.signature) AS signature
    FROM (VALUES
      ('observed', 'observed', NULL, NULL, 'Summarises y without imputation.'),
      ('cell_mean', 'cellMean', 'cell "any"', 'java.lang.Object',
       'Summarises y, filled with the weighted respondent mean of its cell.'),
      ('regression', 'regression', 'predictors impute.predictors', 'double[]',
       'Summarises y, filled with a weighted least-squares prediction.')
    ) AS m (name, method, arguments, signature, purpose),
    (VALUES
      ('impute.outcome', NULL, NULL),
      ('impute.outcome', 'weight impute.weight', 'double'),
      ('impute.outcome', 'weight impute.weight, replicates impute.replicates', 'double,double[]'),
      ('float8', 'weight impute.weight, replicates impute.integer_replicates', 'double,int[]'),
      ('impute.outcome', 'weight impute.weight, stratum "any", psu "any"', 'double,java.lang.Object,java.lang.Object')
    ) AS d (outcome, arguments, signature)
  LOOP
    EXECUTE format(
      $ddl$
        CREATE FUNCTION impute._%1$s(handle bigint, %2$s) RETURNS bigint LANGUAGE java PARALLEL SAFE AS %3$L;
        COMMENT ON FUNCTION impute._%1$s(handle bigint, %2$s) IS 'Internal: adds a row to impute.%1$s.';
        CREATE AGGREGATE impute.%1$s(%2$s) (
          SFUNC = impute._%1$s, STYPE = bigint, FINALFUNC = impute._finish, FINALFUNC_MODIFY = READ_WRITE,
          PARALLEL = SAFE);
        COMMENT ON AGGREGATE impute.%1$s(%2$s) IS %4$L
      $ddl$,
      a.name, a.arguments, format('org.pgimpute.pljava.Aggregates.%s(%s)', a.method, a.signature), a.purpose);
  END LOOP;
END $$;

CREATE FUNCTION impute._merge(summaries bytea[]) RETURNS bytea
LANGUAGE java IMMUTABLE STRICT PARALLEL SAFE AS 'org.pgimpute.pljava.Aggregates.merge';
COMMENT ON FUNCTION impute._merge IS 'Internal: merges summaries.';

CREATE FUNCTION impute._rollup(summaries impute.summary[]) RETURNS impute.summary IMMUTABLE STRICT PARALLEL SAFE
RETURN CASE WHEN impute._admit('byte', (SELECT sum(32 + coalesce(length(s), 0)) FROM unnest(summaries) s))
  THEN impute._merge(summaries::bytea[]) END;
COMMENT ON FUNCTION impute._rollup IS 'Internal: the final function of impute.rollup.';

-- array_append grows its state in place only when it is the transition function itself.
CREATE AGGREGATE impute.rollup(summary impute.summary) (
  SFUNC = array_append, STYPE = impute.summary[], COMBINEFUNC = array_cat, FINALFUNC = impute._rollup,
  PARALLEL = SAFE);
COMMENT ON AGGREGATE impute.rollup(impute.summary) IS 'Merges the summaries of disjoint rows.';

CREATE FUNCTION impute._compute(function text, summary bytea, sample bytea, arguments text) RETURNS text
LANGUAGE java IMMUTABLE PARALLEL SAFE AS 'org.pgimpute.pljava.Functions.read';
COMMENT ON FUNCTION impute._compute IS 'Internal: computes a function of a summary, as JSON.';

CREATE FUNCTION impute._read(function text, summary bytea, sample bytea, arguments text) RETURNS text
IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN impute._admit('byte', length(summary)::bigint + coalesce(length(sample), 0))
  THEN impute._compute(function, summary, sample, arguments) END;
COMMENT ON FUNCTION impute._read IS 'Internal: impute._compute, if the heap has room for the summaries.';

CREATE FUNCTION impute.mean(
  summary impute.summary, variance text DEFAULT NULL, scale float8 DEFAULT NULL, fay float8 DEFAULT NULL,
  level float8 DEFAULT 0.95, sample impute.summary DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS impute.result IMMUTABLE PARALLEL SAFE
RETURN jsonb_populate_record(NULL::impute.result, impute._read('mean', summary, sample, jsonb_build_object(
  'variance', variance, 'scale', scale, 'fay', fay, 'level', level, 'options', options)::text)::jsonb);
COMMENT ON FUNCTION impute.mean IS 'The imputed mean of a summary; of a domain, if the whole is given as sample.';

CREATE FUNCTION impute.total(
  summary impute.summary, variance text DEFAULT NULL, scale float8 DEFAULT NULL, fay float8 DEFAULT NULL,
  level float8 DEFAULT 0.95, sample impute.summary DEFAULT NULL, options jsonb DEFAULT '{}')
RETURNS impute.result IMMUTABLE PARALLEL SAFE
RETURN jsonb_populate_record(NULL::impute.result, impute._read('total', summary, sample, jsonb_build_object(
  'variance', variance, 'scale', scale, 'fay', fay, 'level', level, 'options', options)::text)::jsonb);
COMMENT ON FUNCTION impute.total IS 'The imputed total of a summary; of a domain, if the whole is given as sample.';

CREATE FUNCTION impute.coefficients(summary impute.summary, options jsonb DEFAULT '{}')
RETURNS float8[] IMMUTABLE PARALLEL SAFE
RETURN translate(
  impute._read('coefficients', summary, NULL, jsonb_build_object('options', options)::text), '[]', '{}')::float8[];
COMMENT ON FUNCTION impute.coefficients IS 'The coefficients of a regression summary, the intercept first.';

CREATE FUNCTION impute.cell_means(summary impute.summary)
RETURNS TABLE (cell text, mean float8, n bigint, n_imputed bigint) IMMUTABLE PARALLEL SAFE
BEGIN ATOMIC
  SELECT * FROM jsonb_to_recordset(impute._read('cell_means', summary, NULL, '{}')::jsonb)
    AS c (cell text, mean float8, n bigint, n_imputed bigint);
END;
COMMENT ON FUNCTION impute.cell_means IS 'The respondent mean of each cell of a summary.';
