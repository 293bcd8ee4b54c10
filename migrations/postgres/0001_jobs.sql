-- +goose Up

-- Times are microseconds since 1970, by the database's clock.
CREATE TABLE jobs (
    id              TEXT COLLATE "C" PRIMARY KEY, -- a version 7 UUID, which sorts by time
    name            BYTEA NOT NULL,               -- UTF-8; TEXT would refuse U+0000
    state           TEXT NOT NULL CHECK (state IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    idempotency_key TEXT UNIQUE,

    created_at  BIGINT NOT NULL,
    started_at  BIGINT,
    finished_at BIGINT,

    phase       TEXT NOT NULL,
    fraction    DOUBLE PRECISION NOT NULL DEFAULT 0,
    evaluations BIGINT NOT NULL DEFAULT 0,

    error_code    TEXT,
    error_message TEXT,

    queue_id     BIGINT NOT NULL DEFAULT 0,  -- River's job
    attempt      INTEGER NOT NULL DEFAULT 0, -- a worker may write only while this is its own
    crashes      INTEGER NOT NULL DEFAULT 0, -- attempts whose worker fell silent
    heartbeat_at BIGINT
);

CREATE INDEX jobs_by_state ON jobs (state, id);

-- The large values stand apart, so that progress and listing never touch them.
-- They are not JSONB, which would reorder keys.
CREATE TABLE problems (
    job_id   TEXT COLLATE "C" PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    document BYTEA NOT NULL
);

CREATE TABLE results (
    job_id   TEXT COLLATE "C" PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    document BYTEA NOT NULL
);
