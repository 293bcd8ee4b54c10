-- +goose Up

-- The file of the same name for PostgreSQL explains the columns.
CREATE TABLE files (
    id         TEXT PRIMARY KEY,
    job_id     TEXT REFERENCES jobs (id) ON DELETE SET NULL,
    name       BLOB NOT NULL,
    size       INTEGER NOT NULL DEFAULT 0,
    sha256     BLOB,
    touched_at INTEGER NOT NULL
) STRICT;

CREATE INDEX files_by_job ON files (job_id);

CREATE TABLE chunks (
    file_id TEXT NOT NULL REFERENCES files (id) ON DELETE CASCADE,
    start   INTEGER NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (file_id, start)
) STRICT;
