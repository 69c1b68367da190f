-- AlterTable
ALTER TABLE "deliveries" ADD COLUMN     "via" TEXT;

-- CreateTable
CREATE TABLE "follow_ups" (
    "recipientId" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "messageId" UUID NOT NULL,
    "patch" JSONB,

    CONSTRAINT "follow_ups_pkey" PRIMARY KEY ("recipientId","name")
);

-- CreateTable
CREATE TABLE "signing_keys" (
    "tenantId" UUID NOT NULL,
    "selector" TEXT NOT NULL,
    "publicKey" TEXT NOT NULL,
    "privateKey" TEXT NOT NULL,
    "isOn" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "signing_keys_pkey" PRIMARY KEY ("tenantId")
);

-- CreateTable
CREATE TABLE "sender_replies" (
    "id" UUID NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "tenantId" UUID NOT NULL,
    "accountId" UUID NOT NULL,
    "recipientId" UUID,
    "kind" TEXT NOT NULL,
    "to" TEXT NOT NULL,
    "isSent" BOOLEAN NOT NULL,
    "note" TEXT NOT NULL,
    "bouncedAt" TIMESTAMPTZ(3),
    "challengeId" UUID,

    CONSTRAINT "sender_replies_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "challenges" (
    "id" UUID NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "accountId" UUID NOT NULL,
    "kind" TEXT NOT NULL,
    "sender" TEXT NOT NULL,
    "address" TEXT NOT NULL,
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "triedAt" TIMESTAMPTZ(3),
    "passedAt" TIMESTAMPTZ(3),

    CONSTRAINT "challenges_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "stamps" (
    "id" UUID NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "tenantId" UUID NOT NULL,
    "accountId" UUID NOT NULL,
    "challengeId" UUID,
    "sender" TEXT NOT NULL,
    "payee" TEXT NOT NULL,
    "amount" TEXT NOT NULL,
    "currency" TEXT NOT NULL,
    "orderId" TEXT,
    "approveUrl" TEXT,
    "captureId" TEXT,
    "state" TEXT NOT NULL DEFAULT 'open',
    "note" TEXT NOT NULL DEFAULT '',
    "settledAt" TIMESTAMPTZ(3),

    CONSTRAINT "stamps_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "follow_ups_messageId_idx" ON "follow_ups"("messageId");

-- CreateIndex
CREATE INDEX "sender_replies_recipientId_idx" ON "sender_replies"("recipientId");

-- CreateIndex
CREATE INDEX "sender_replies_challengeId_idx" ON "sender_replies"("challengeId");

-- CreateIndex
CREATE INDEX "sender_replies_accountId_isSent_at_idx" ON "sender_replies"("accountId", "isSent", "at");

-- CreateIndex
CREATE INDEX "sender_replies_tenantId_isSent_at_idx" ON "sender_replies"("tenantId", "isSent", "at");

-- CreateIndex
CREATE INDEX "challenges_accountId_sender_idx" ON "challenges"("accountId", "sender");

-- CreateIndex
CREATE UNIQUE INDEX "stamps_orderId_key" ON "stamps"("orderId");

-- CreateIndex
CREATE UNIQUE INDEX "stamps_captureId_key" ON "stamps"("captureId");

-- CreateIndex
CREATE INDEX "stamps_challengeId_idx" ON "stamps"("challengeId");

-- CreateIndex
CREATE INDEX "stamps_accountId_id_idx" ON "stamps"("accountId", "id");

-- CreateIndex
CREATE INDEX "stamps_tenantId_id_idx" ON "stamps"("tenantId", "id");

-- CreateIndex
CREATE INDEX "stamps_state_idx" ON "stamps"("state");

-- AddForeignKey
ALTER TABLE "follow_ups" ADD CONSTRAINT "follow_ups_recipientId_fkey" FOREIGN KEY ("recipientId") REFERENCES "recipients"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "signing_keys" ADD CONSTRAINT "signing_keys_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "sender_replies" ADD CONSTRAINT "sender_replies_accountId_fkey" FOREIGN KEY ("accountId") REFERENCES "accounts"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "sender_replies" ADD CONSTRAINT "sender_replies_recipientId_fkey" FOREIGN KEY ("recipientId") REFERENCES "recipients"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "sender_replies" ADD CONSTRAINT "sender_replies_challengeId_fkey" FOREIGN KEY ("challengeId") REFERENCES "challenges"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "challenges" ADD CONSTRAINT "challenges_accountId_fkey" FOREIGN KEY ("accountId") REFERENCES "accounts"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "stamps" ADD CONSTRAINT "stamps_accountId_fkey" FOREIGN KEY ("accountId") REFERENCES "accounts"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "stamps" ADD CONSTRAINT "stamps_challengeId_fkey" FOREIGN KEY ("challengeId") REFERENCES "challenges"("id") ON DELETE SET NULL ON UPDATE CASCADE;
