-- The coordinator of a Citus cluster calls this once on each node.
SET LOCAL search_path = pg_catalog, pg_temp;
-- The jar may be installed later, or be of a later release than this script.
SET LOCAL check_function_bodies = off;

CREATE FUNCTION impute._summarise(request text, node int, shards text) RETURNS text
LANGUAGE java STRICT AS 'org.pgimpute.pljava.Functions.summarise';
COMMENT ON FUNCTION impute._summarise IS 'Internal: scans some shards, and gives what the coordinator can merge.';
