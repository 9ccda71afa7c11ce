-- Parallel workers read a large table into batches, and the JVM of their leader computes on them.
SET LOCAL search_path = pg_catalog, pg_temp;
-- The jar may be installed later, or be of a later release than this script.
SET LOCAL check_function_bodies = off;

CREATE TYPE impute._batch AS (numbers float8[], labels text[], whole int[], fractional float8[], null_place int, page bigint);
COMMENT ON TYPE impute._batch IS 'Internal: the rows of some pages.';

-- The PL/pgSQL functions have no search path of their own, as their queries are meant for the caller's.
CREATE FUNCTION impute._plan(query text) RETURNS json LANGUAGE plpgsql STRICT AS $$
DECLARE
  plan pg_catalog.json;
BEGIN
  EXECUTE pg_catalog.concat('EXPLAIN (FORMAT JSON, COSTS OFF) ', query) INTO plan;
  RETURN plan;
END $$;
COMMENT ON FUNCTION impute._plan IS 'Internal: the plan of a query.';

CREATE FUNCTION impute._in_parallel(query text) RETURNS boolean LANGUAGE plpgsql STRICT AS $$
BEGIN
  EXECUTE query;
  RETURN true;
END $$;
COMMENT ON FUNCTION impute._in_parallel IS 'Internal: runs a query with parallel workers, which a query from Java never gets.';

-- The planner gives a lateral aggregate to no worker, so each worker opens one as a cursor. The cost makes it plan workers.
CREATE FUNCTION impute._next_batch(batches refcursor, query text, is_first boolean, is_last boolean) RETURNS impute._batch
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE COST 10000000 AS $$
DECLARE
  batch impute._batch;
BEGIN
  IF is_first THEN
    -- Once glibc has freed a block this large, it stops returning each batch's memory to the kernel, which cost a third of the time.
    PERFORM pg_catalog.repeat('0123456789abcdef', 250000);
    OPEN batches NO SCROLL FOR EXECUTE query;
  END IF;
  FETCH batches INTO batch;
  IF is_last THEN
    CLOSE batches;
  END IF;
  RETURN batch;
END $$;
COMMENT ON FUNCTION impute._next_batch IS 'Internal: the next batch of a share of a table.';

-- Stable, because a volatile function would take a new snapshot for its own queries, which a parallel plan forbids.
CREATE FUNCTION impute._feed_batch(
  handle bigint, page bigint, numbers float8[], labels text[], whole int[], fractional float8[], null_place int)
RETURNS boolean LANGUAGE java STABLE PARALLEL RESTRICTED AS 'org.pgimpute.pljava.Functions.feedBatch';
COMMENT ON FUNCTION impute._feed_batch IS 'Internal: hands the rows of some pages to the scan that asked for them.';
