-- +goose Up

-- The file of the same name for PostgreSQL explains the columns.
CREATE TABLE samples (
    job_id  TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    content BLOB NOT NULL
) STRICT;
