-- CreateTable
CREATE TABLE "digests" (
    "id" UUID NOT NULL,
    "tokenHash" TEXT NOT NULL,
    "accountId" UUID NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "digests_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "digest_items" (
    "recipientId" UUID NOT NULL,
    "accountId" UUID NOT NULL,
    "heldAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "dueAt" TIMESTAMPTZ(3),
    "digestId" UUID,

    CONSTRAINT "digest_items_pkey" PRIMARY KEY ("recipientId","accountId")
);

-- CreateTable
CREATE TABLE "relay_addresses" (
    "accountId" UUID NOT NULL,
    "address" TEXT NOT NULL,
    "tokenHash" TEXT NOT NULL,
    "askedAt" TIMESTAMPTZ(3) NOT NULL,
    "confirmedAt" TIMESTAMPTZ(3),

    CONSTRAINT "relay_addresses_pkey" PRIMARY KEY ("accountId")
);

-- CreateTable
CREATE TABLE "complaints" (
    "tenantId" UUID NOT NULL,
    "messageId" UUID NOT NULL,
    "contact" TEXT NOT NULL,
    "accountId" UUID,
    "at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "complaints_pkey" PRIMARY KEY ("tenantId","messageId","contact")
);

-- CreateIndex
CREATE UNIQUE INDEX "digests_tokenHash_key" ON "digests"("tokenHash");

-- CreateIndex
CREATE INDEX "digests_accountId_idx" ON "digests"("accountId");

-- CreateIndex
CREATE INDEX "digests_expiresAt_idx" ON "digests"("expiresAt");

-- CreateIndex
CREATE INDEX "digest_items_accountId_idx" ON "digest_items"("accountId");

-- CreateIndex
CREATE INDEX "digest_items_digestId_dueAt_idx" ON "digest_items"("digestId", "dueAt");

-- CreateIndex
CREATE UNIQUE INDEX "relay_addresses_tokenHash_key" ON "relay_addresses"("tokenHash");

-- CreateIndex
CREATE INDEX "complaints_tenantId_at_idx" ON "complaints"("tenantId", "at");

-- AddForeignKey
ALTER TABLE "digests" ADD CONSTRAINT "digests_accountId_fkey" FOREIGN KEY ("accountId") REFERENCES "accounts"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "digest_items" ADD CONSTRAINT "digest_items_recipientId_fkey" FOREIGN KEY ("recipientId") REFERENCES "recipients"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "digest_items" ADD CONSTRAINT "digest_items_accountId_fkey" FOREIGN KEY ("accountId") REFERENCES "accounts"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "digest_items" ADD CONSTRAINT "digest_items_digestId_fkey" FOREIGN KEY ("digestId") REFERENCES "digests"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "relay_addresses" ADD CONSTRAINT "relay_addresses_accountId_fkey" FOREIGN KEY ("accountId") REFERENCES "accounts"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "complaints" ADD CONSTRAINT "complaints_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- Notes held mail for the readers of its jail, so that digests never search for news.
CREATE FUNCTION note_for_digests() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO digest_items ("recipientId", "accountId")
  SELECT NEW.id, NEW."accountId"
  UNION SELECT NEW.id, "delegateId" FROM jail_shares WHERE "accountId" = NEW."accountId" AND "delegateId" IS NOT NULL
  ON CONFLICT DO NOTHING;
  RETURN NULL;
END $$;

CREATE TRIGGER note_for_digests AFTER INSERT ON recipients
  FOR EACH ROW WHEN (NEW."jailKind" = 'spam' AND NEW."accountId" IS NOT NULL) EXECUTE FUNCTION note_for_digests();

-- A changed schedule applies to what is already waiting.
CREATE FUNCTION reschedule_digests() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  changed settings := coalesce(NEW, OLD);
BEGIN
  IF changed.key NOT LIKE 'digest.%' AND changed.key <> 'locks' THEN
    RETURN NULL;
  ELSIF changed."accountId" IS NOT NULL THEN
    UPDATE digest_items SET "dueAt" = NULL WHERE "digestId" IS NULL AND "accountId" = changed."accountId";
  ELSE
    UPDATE digest_items SET "dueAt" = NULL FROM accounts
    WHERE "digestId" IS NULL AND "dueAt" IS NOT NULL AND accounts.id = "accountId"
      AND accounts."tenantId" = coalesce(changed."tenantId", accounts."tenantId");
  END IF;
  RETURN NULL;
END $$;

CREATE TRIGGER reschedule_digests AFTER INSERT OR UPDATE OR DELETE ON settings
  FOR EACH ROW EXECUTE FUNCTION reschedule_digests();
