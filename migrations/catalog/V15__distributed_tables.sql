-- Citus would send a scan's expressions to its workers, which have neither the models nor the scan.
SET LOCAL search_path = pg_catalog, pg_temp;

-- It has no search path of its own, as the query is meant for the caller's.
CREATE FUNCTION impute._pull(query text) RETURNS SETOF record LANGUAGE plpgsql STRICT ROWS 100000 AS $$
BEGIN
  RETURN QUERY EXECUTE query;
END $$;
COMMENT ON FUNCTION impute._pull IS 'Internal: brings the rows of a distributed query to the coordinator.';

CREATE FUNCTION impute._hold(query text) RETURNS boolean LANGUAGE plpgsql STRICT AS $$
DECLARE
  unread pg_catalog.refcursor;
BEGIN
  OPEN unread FOR EXECUTE query;
  CLOSE unread;
  RETURN true;
END $$;
COMMENT ON FUNCTION impute._hold IS 'Internal: takes the locks of a query, and does not run it.';
