-- PostgreSQL checks a domain's constraint only in the leader of a parallel plan, so the aggregates make the checks themselves.
SET LOCAL search_path = pg_catalog, pg_temp;
-- The jar may be installed later, or be of a later release than this script.
SET LOCAL check_function_bodies = off;

-- Stored views go on calling the aggregates that they were made with.
DO $$
DECLARE
  old record;
BEGIN
  FOR old IN
    SELECT oid::regprocedure AS aggregate, proname FROM pg_proc
    WHERE pronamespace = 'impute'::regnamespace AND prokind = 'a' AND proname IN ('observed', 'cell_mean', 'regression')
      AND proargtypes::oid[] && '{impute.weight,impute.predictors}'::regtype[]::oid[]
  LOOP
    EXECUTE format('ALTER AGGREGATE %s RENAME TO %I', old.aggregate, '_serial_' || old.proname);
  END LOOP;
END $$;

-- Java can see that a weight is NULL, but not that an element of an array is. So PL/pgSQL looks at the arrays first.
-- It takes no "any": anycompatible stands in, which reads a literal as text, and for a second label anyelement, which cannot.
-- A literal PSU therefore has an overload with text, and char(n) one of its own, or it would go there and lose its padding.
DO $$
DECLARE
  a record;
  step text;
BEGIN
  FOR a IN
    SELECT m.name, m.method, m.purpose, d.outcome, d.psu,
      concat_ws(', ', m.arguments, d.arguments) AS arguments,
      concat_ws(', ', m.names, d.names) AS names,
      concat_ws(',', 'long,java.lang.Double', m.signature, d.signature) AS signature,
      array_remove(ARRAY[m.numbers, d.numbers], NULL) AS arrays, d.arguments IS NOT NULL AS weighted
    FROM (VALUES
      ('observed', 'observed', NULL, NULL, NULL, NULL, 'Summarises y without imputation.'),
      ('cell_mean', 'cellMean', 'cell "any"', 'cell', 'java.lang.Object', NULL,
       'Summarises y, filled with the weighted respondent mean of its cell.'),
      ('regression', 'regression', 'predictors float8[]', 'predictors', 'double[]', 'predictors',
       'Summarises y, filled with a weighted least-squares prediction.')
    ) AS m (name, method, arguments, names, signature, numbers, purpose),
    (VALUES
      ('impute.outcome', NULL, NULL, NULL, NULL, false),
      ('impute.outcome', 'weight float8', 'weight', 'double', NULL, false),
      ('impute.outcome', 'weight float8, replicates float8[]', 'weight, replicates', 'double,double[]', 'replicates', false),
      ('float8', 'weight float8, replicates int[]', 'weight, replicates', 'double,int[]', 'replicates', false),
      ('impute.outcome', 'weight float8, stratum "any", psu "any"', 'weight, stratum, psu',
       'double,java.lang.Object,java.lang.Object', NULL, true)
    ) AS d (outcome, arguments, names, signature, numbers, psu)
    WHERE m.numbers IS NOT NULL OR d.arguments IS NOT NULL
  LOOP
    step := format('impute._add_%s', a.name);
    EXECUTE format($ddl$
        CREATE FUNCTION %1$s(handle bigint, y float8, %2$s) RETURNS bigint LANGUAGE java STABLE PARALLEL SAFE AS %3$L;
        COMMENT ON FUNCTION %1$s(handle bigint, y float8, %2$s) IS 'Internal: adds a row to a summary.'$ddl$,
      step, a.arguments, format('org.pgimpute.pljava.Aggregates.%s(%s)', a.method,
        CASE WHEN a.arrays = '{}' THEN replace(a.signature, ',double', ',java.lang.Double') ELSE a.signature END));
    IF a.arrays <> '{}' THEN
      a.arguments := replace(replace(a.arguments, 'psu "any"', 'psu anyelement'), '"any"', 'anycompatible');
      -- It has no search path of its own, which would cost more than the rest.
      EXECUTE format($ddl$
          CREATE FUNCTION impute._check_%1$s(handle bigint, y float8, %2$s) RETURNS bigint LANGUAGE plpgsql STABLE PARALLEL SAFE AS %3$L;
          COMMENT ON FUNCTION impute._check_%1$s(handle bigint, y float8, %2$s) IS 'Internal: checks a row, and adds it to a summary.'$ddl$,
        a.name, a.arguments, format('BEGIN RETURN CASE WHEN %s THEN %s(handle, y, %s) END; END',
          concat_ws(' AND ',
            (SELECT string_agg(format(
                $sql$CASE WHEN pg_catalog.num_nulls(VARIADIC %1$s) OPERATOR(pg_catalog.=) 0
                  AND pg_catalog.cardinality(%1$s) OPERATOR(pg_catalog.<=) 1000 THEN true ELSE impute._check_array(%2$L, %1$s) END$sql$,
                numbers, CASE numbers WHEN 'predictors' THEN 'predictor' ELSE 'replicate weight' END), ' AND ')
             FROM unnest(a.arrays) numbers),
            CASE WHEN a.weighted THEN
              $sql$(weight IS NOT NULL OR impute._raise('22004', 'the weight is NULL', 'Correct it or filter out the row.'))$sql$ END),
          step, a.names));
      step := format('impute._check_%s', a.name);
    END IF;
    EXECUTE (
      SELECT string_agg(format($ddl$
          CREATE AGGREGATE impute.%1$s(y %2$s, %3$s) (
            SFUNC = %4$s, STYPE = bigint, FINALFUNC = impute._finish, FINALFUNC_MODIFY = READ_WRITE, PARALLEL = SAFE);
          COMMENT ON AGGREGATE impute.%1$s(y %2$s, %3$s) IS %5$L;$ddl$,
        a.name, a.outcome, replace(a.arguments, 'anyelement', psu), step, a.purpose), '')
      FROM unnest('{anyelement,text,bpchar}'::text[]) psu WHERE psu = 'anyelement' OR a.arguments ~ 'anyelement');
  END LOOP;
END $$;
