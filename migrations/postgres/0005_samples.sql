-- +goose Up

-- The failed samples that a job has kept for what-if questions, as package reweight encodes them.
CREATE TABLE samples (
    job_id  TEXT COLLATE "C" PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    content BYTEA NOT NULL
);

-- Random numbers do not compress, and trying takes time.
ALTER TABLE samples ALTER COLUMN content SET STORAGE EXTERNAL;
