-- +goose Up

-- A file is written before its job exists, and removed after it, one chunk in each
-- transaction. Until and after then it has no job_id.
CREATE TABLE files (
    id         TEXT COLLATE "C" PRIMARY KEY,
    job_id     TEXT COLLATE "C" REFERENCES jobs (id) ON DELETE SET NULL,
    name       BYTEA NOT NULL,  -- as the problem writes it
    size       BIGINT NOT NULL DEFAULT 0,
    sha256     BYTEA,           -- NULL until it is whole
    touched_at BIGINT NOT NULL  -- when it last grew; 0 once it is to be removed
);

CREATE INDEX files_by_job ON files (job_id);

CREATE TABLE chunks (
    file_id TEXT COLLATE "C" NOT NULL REFERENCES files (id) ON DELETE CASCADE,
    start   BIGINT NOT NULL, -- the place in the file of its first byte
    content BYTEA NOT NULL,
    PRIMARY KEY (file_id, start)
);

-- Compressing takes longer than the rest of an upload.
ALTER TABLE chunks ALTER COLUMN content SET STORAGE EXTERNAL;
