-- +goose Up

-- The name of the token that submitted a job; empty if the server had no tokens. With an
-- owner, idempotency_key is the owner, a line feed and the key, so that each has its own.
ALTER TABLE jobs ADD COLUMN owner TEXT COLLATE "C" NOT NULL DEFAULT '';

-- Set once a job is known to take long. It then waits for a worker's slot, and River has no
-- part in it.
ALTER TABLE jobs ADD COLUMN lengthy BOOLEAN NOT NULL DEFAULT FALSE;

CREATE INDEX jobs_by_owner ON jobs (owner, id);
CREATE INDEX jobs_by_owner_and_state ON jobs (owner, state, id);
CREATE INDEX jobs_waiting ON jobs (lengthy, id) WHERE state = 'queued';
CREATE INDEX jobs_by_end ON jobs (finished_at) WHERE finished_at IS NOT NULL;
