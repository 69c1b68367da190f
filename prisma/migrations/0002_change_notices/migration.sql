-- Nodes cache settings and accounts, and drop what these notices name.

CREATE FUNCTION notify_layer_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_notify('postern_change', coalesce(to_jsonb(NEW), to_jsonb(OLD)) ->> TG_ARGV[0]);
  RETURN NULL;
END $$;

CREATE FUNCTION notify_directory_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_notify('postern_change', 'directory');
  RETURN NULL;
END $$;

CREATE TRIGGER layer_change AFTER INSERT OR UPDATE OR DELETE ON settings
  FOR EACH ROW EXECUTE FUNCTION notify_layer_change('layer');
CREATE TRIGGER layer_change AFTER INSERT OR UPDATE OR DELETE ON list_entries
  FOR EACH ROW EXECUTE FUNCTION notify_layer_change('layer');
-- A tenant's layer carries its domains to the analyzers.
CREATE TRIGGER layer_change AFTER INSERT OR UPDATE OR DELETE ON domains
  FOR EACH ROW EXECUTE FUNCTION notify_layer_change('tenantId');

CREATE TRIGGER directory_change AFTER INSERT OR UPDATE OR DELETE ON tenants EXECUTE FUNCTION notify_directory_change();
CREATE TRIGGER directory_change AFTER INSERT OR UPDATE OR DELETE ON domains EXECUTE FUNCTION notify_directory_change();
CREATE TRIGGER directory_change AFTER INSERT OR UPDATE OR DELETE ON accounts EXECUTE FUNCTION notify_directory_change();
CREATE TRIGGER directory_change AFTER INSERT OR UPDATE OR DELETE ON aliases EXECUTE FUNCTION notify_directory_change();
CREATE TRIGGER directory_change AFTER INSERT OR UPDATE OR DELETE ON routes EXECUTE FUNCTION notify_directory_change();
CREATE TRIGGER directory_change AFTER INSERT OR UPDATE OR DELETE ON access_rules EXECUTE FUNCTION notify_directory_change();

-- The bytes are compressed already.
ALTER TABLE contents ALTER COLUMN compressed SET STORAGE EXTERNAL;
