-- +goose Up

-- The file of the same name for PostgreSQL explains the columns.
ALTER TABLE jobs ADD COLUMN owner TEXT NOT NULL DEFAULT '';
ALTER TABLE jobs ADD COLUMN lengthy INTEGER NOT NULL DEFAULT 0;

CREATE INDEX jobs_by_owner ON jobs (owner, id);
CREATE INDEX jobs_by_owner_and_state ON jobs (owner, state, id);
CREATE INDEX jobs_waiting ON jobs (lengthy, id) WHERE state = 'queued';
CREATE INDEX jobs_by_end ON jobs (finished_at) WHERE finished_at IS NOT NULL;
