-- AlterTable
ALTER TABLE "audit_events" ADD COLUMN     "forOperators" BOOLEAN NOT NULL DEFAULT false;

-- AlterTable
ALTER TABLE "deliveries" ADD COLUMN     "tries" JSONB;

-- AlterTable
ALTER TABLE "tenants" ADD COLUMN     "maxAccounts" INTEGER,
ADD COLUMN     "maxMegabytes" INTEGER,
ADD COLUMN     "maxMessagesPerHour" INTEGER,
ADD COLUMN     "networks" TEXT[] DEFAULT ARRAY[]::TEXT[],
ADD COLUMN     "title" TEXT NOT NULL DEFAULT '';

-- CreateTable
CREATE TABLE "domain_claims" (
    "id" UUID NOT NULL,
    "tenantId" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "primary" TEXT,
    "login" INTEGER NOT NULL,
    "token" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "domain_claims_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "approved_hosts" (
    "tenantId" UUID NOT NULL,
    "purpose" TEXT NOT NULL,
    "host" TEXT NOT NULL,

    CONSTRAINT "approved_hosts_pkey" PRIMARY KEY ("tenantId","purpose","host")
);

-- CreateTable
CREATE TABLE "logos" (
    "tenantId" UUID NOT NULL,
    "type" TEXT NOT NULL,
    "bytes" BYTEA NOT NULL,

    CONSTRAINT "logos_pkey" PRIMARY KEY ("tenantId")
);

-- CreateIndex
CREATE UNIQUE INDEX "domain_claims_tenantId_name_key" ON "domain_claims"("tenantId", "name");

-- AddForeignKey
ALTER TABLE "domain_claims" ADD CONSTRAINT "domain_claims_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "approved_hosts" ADD CONSTRAINT "approved_hosts_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "logos" ADD CONSTRAINT "logos_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE CASCADE ON UPDATE CASCADE;


-- Hosts that are in use stay allowed.
INSERT INTO approved_hosts
  SELECT DISTINCT "tenantId", 'route ' || name, CASE host WHEN 'mx' THEN 'mx:25' ELSE host END
  FROM routes, unnest(hosts) AS host;

CREATE TRIGGER directory_change AFTER INSERT OR UPDATE OR DELETE ON approved_hosts EXECUTE FUNCTION notify_directory_change();

-- Imports and directory syncs change types too, so the database itself ends the open logins.
CREATE FUNCTION end_logins() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM sessions WHERE "accountId" = NEW.id;
  RETURN NULL;
END $$;

CREATE TRIGGER end_logins AFTER UPDATE ON accounts FOR EACH ROW
  WHEN (OLD.type <> NEW.type OR OLD."usesRadius" <> NEW."usesRadius" OR OLD."isOperator" <> NEW."isOperator")
  EXECUTE FUNCTION end_logins();

