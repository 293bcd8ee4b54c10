-- +goose Up

-- The file of the same name for PostgreSQL explains the columns.
CREATE TABLE runs (
    job_id TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    sha256 BLOB NOT NULL,
    input  BLOB NOT NULL,
    output BLOB,
    crash  TEXT NOT NULL,
    calls  INTEGER NOT NULL,
    PRIMARY KEY (job_id, sha256)
) STRICT;
