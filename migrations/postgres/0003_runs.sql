-- +goose Up

-- The finished runs of a job's external model. Numbers are IEEE 754 doubles, little-endian,
-- end to end, since JSON has no NaN.
CREATE TABLE runs (
    job_id TEXT COLLATE "C" NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    sha256 BYTEA NOT NULL,   -- of the input, which may be too long for an index
    input  BYTEA NOT NULL,
    output BYTEA,            -- NULL if the run crashed
    crash  TEXT NOT NULL,    -- what the server said then
    calls  INTEGER NOT NULL, -- that it took, with retries
    PRIMARY KEY (job_id, sha256)
);
