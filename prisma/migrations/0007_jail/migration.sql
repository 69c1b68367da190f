-- AlterTable
ALTER TABLE "messages" ADD COLUMN     "sentAt" TIMESTAMPTZ(3);

-- AlterTable
ALTER TABLE "recipients" ADD COLUMN     "binnedAt" TIMESTAMPTZ(3);

-- CreateTable
CREATE TABLE "search_texts" (
    "messageId" UUID NOT NULL,
    "words" tsvector,

    CONSTRAINT "search_texts_pkey" PRIMARY KEY ("messageId")
);

-- CreateTable
CREATE TABLE "jail_shares" (
    "id" UUID NOT NULL,
    "accountId" UUID NOT NULL,
    "delegateId" UUID,
    "group" TEXT NOT NULL DEFAULT '',

    CONSTRAINT "jail_shares_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "search_texts_words_idx" ON "search_texts" USING GIN ("words");

-- CreateIndex
CREATE INDEX "jail_shares_delegateId_idx" ON "jail_shares"("delegateId");

-- CreateIndex
CREATE UNIQUE INDEX "jail_shares_accountId_group_delegateId_key" ON "jail_shares"("accountId", "group", "delegateId");

-- AddForeignKey
ALTER TABLE "search_texts" ADD CONSTRAINT "search_texts_messageId_fkey" FOREIGN KEY ("messageId") REFERENCES "contents"("messageId") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "jail_shares" ADD CONSTRAINT "jail_shares_accountId_fkey" FOREIGN KEY ("accountId") REFERENCES "accounts"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "jail_shares" ADD CONSTRAINT "jail_shares_delegateId_fkey" FOREIGN KEY ("delegateId") REFERENCES "accounts"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- Partial indexes, which the Prisma schema cannot state. They cost nothing for mail that is not jailed.
CREATE INDEX search_texts_pending ON search_texts ("messageId") WHERE words IS NULL;
CREATE INDEX recipients_jail ON recipients ("accountId", id)
  INCLUDE ("messageId", "tenantId", "jailKind", "binnedAt") WHERE "jailKind" IS NOT NULL;
CREATE INDEX recipients_jail_score ON recipients ("accountId", score, id) WHERE "jailKind" IS NOT NULL;

INSERT INTO search_texts ("messageId")
SELECT DISTINCT "messageId" FROM recipients JOIN contents USING ("messageId") WHERE "jailKind" IS NOT NULL;
