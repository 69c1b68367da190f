-- CreateTable
CREATE TABLE "ldap_directories" (
    "id" UUID NOT NULL,
    "tenantId" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "settings" JSONB NOT NULL,
    "secret" TEXT,
    "syncedAt" TIMESTAMPTZ(3),
    "isFailing" BOOLEAN NOT NULL DEFAULT false,
    "outcome" TEXT NOT NULL DEFAULT '',

    CONSTRAINT "ldap_directories_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "directory_entries" (
    "accountId" UUID NOT NULL,
    "directoryId" UUID NOT NULL,
    "key" TEXT NOT NULL,
    "aliases" TEXT[],

    CONSTRAINT "directory_entries_pkey" PRIMARY KEY ("accountId")
);

-- CreateIndex
CREATE UNIQUE INDEX "ldap_directories_tenantId_name_key" ON "ldap_directories"("tenantId", "name");

-- CreateIndex
CREATE INDEX "directory_entries_directoryId_idx" ON "directory_entries"("directoryId");

-- AddForeignKey
ALTER TABLE "ldap_directories" ADD CONSTRAINT "ldap_directories_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "directory_entries" ADD CONSTRAINT "directory_entries_accountId_fkey" FOREIGN KEY ("accountId") REFERENCES "accounts"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "directory_entries" ADD CONSTRAINT "directory_entries_directoryId_fkey" FOREIGN KEY ("directoryId") REFERENCES "ldap_directories"("id") ON DELETE CASCADE ON UPDATE CASCADE;
