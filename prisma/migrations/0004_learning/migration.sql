-- AlterTable
ALTER TABLE "recipients" ADD COLUMN     "markedAs" TEXT;

-- CreateTable
CREATE TABLE "models" (
    "layer" TEXT NOT NULL,
    "tenantId" UUID NOT NULL,
    "accountId" UUID,
    "format" INTEGER NOT NULL,
    "data" BYTEA NOT NULL,

    CONSTRAINT "models_pkey" PRIMARY KEY ("layer")
);

-- CreateTable
CREATE TABLE "imprints" (
    "layer" TEXT NOT NULL,
    "sample" TEXT NOT NULL,
    "label" TEXT NOT NULL,
    "weight" DOUBLE PRECISION NOT NULL,
    "step" DOUBLE PRECISION NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "imprints_pkey" PRIMARY KEY ("layer","sample")
);

-- CreateTable
CREATE TABLE "pending_lessons" (
    "id" UUID NOT NULL,
    "tenantId" UUID NOT NULL,
    "accountId" UUID,
    "teacher" TEXT NOT NULL,
    "label" TEXT NOT NULL,
    "sample" BYTEA NOT NULL,

    CONSTRAINT "pending_lessons_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "pending_lessons_tenantId_idx" ON "pending_lessons"("tenantId");

-- AddForeignKey
ALTER TABLE "models" ADD CONSTRAINT "models_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "models" ADD CONSTRAINT "models_accountId_fkey" FOREIGN KEY ("accountId") REFERENCES "accounts"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "imprints" ADD CONSTRAINT "imprints_layer_fkey" FOREIGN KEY ("layer") REFERENCES "models"("layer") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "pending_lessons" ADD CONSTRAINT "pending_lessons_tenantId_fkey" FOREIGN KEY ("tenantId") REFERENCES "tenants"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "pending_lessons" ADD CONSTRAINT "pending_lessons_accountId_fkey" FOREIGN KEY ("accountId") REFERENCES "accounts"("id") ON DELETE CASCADE ON UPDATE CASCADE;

