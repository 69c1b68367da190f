CREATE TABLE "secret_key" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "fingerprint" TEXT NOT NULL,
    "shared" TEXT,

    CONSTRAINT "secret_key_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "backup_runs" (
    "startedAt" TIMESTAMPTZ(3) NOT NULL,
    "node" TEXT NOT NULL,
    "path" TEXT NOT NULL,
    "bytes" DOUBLE PRECISION NOT NULL,
    "error" TEXT,

    CONSTRAINT "backup_runs_pkey" PRIMARY KEY ("startedAt")
);
