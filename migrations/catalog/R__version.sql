CREATE OR REPLACE FUNCTION impute.version() RETURNS text IMMUTABLE PARALLEL SAFE RETURN '0.1.0';
COMMENT ON FUNCTION impute.version() IS 'The installed release of pgimpute.';
