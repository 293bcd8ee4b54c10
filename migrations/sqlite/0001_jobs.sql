-- +goose Up

-- The file of the same name for PostgreSQL explains the columns.
CREATE TABLE jobs (
    id              TEXT PRIMARY KEY,
    name            BLOB NOT NULL,
    state           TEXT NOT NULL CHECK (state IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    idempotency_key TEXT UNIQUE,

    created_at  INTEGER NOT NULL,
    started_at  INTEGER,
    finished_at INTEGER,

    phase       TEXT NOT NULL,
    fraction    REAL NOT NULL DEFAULT 0,
    evaluations INTEGER NOT NULL DEFAULT 0,

    error_code    TEXT,
    error_message TEXT,

    queue_id     INTEGER NOT NULL DEFAULT 0,
    attempt      INTEGER NOT NULL DEFAULT 0,
    crashes      INTEGER NOT NULL DEFAULT 0,
    heartbeat_at INTEGER
) STRICT;

CREATE INDEX jobs_by_state ON jobs (state, id);

CREATE TABLE problems (
    job_id   TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    document BLOB NOT NULL
) STRICT;

CREATE TABLE results (
    job_id   TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    document BLOB NOT NULL
) STRICT;
