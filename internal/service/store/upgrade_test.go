package store_test

import (
	"database/sql"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"

	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
	"github.com/pfbound/pfbound/migrations"
)

func jobID(i int) string { return fmt.Sprintf("01900000-0000-7000-8000-%012d", i) }

// vintages hold, by version of the schema, what a pfbound of that version stored and how it must
// read today. A new migration adds its own.
var vintages = []struct {
	write func(exec func(string, ...any))
	read  func(*testing.T, *store.Store)
}{
	{func(exec func(string, ...any)) {
		for i, state := range store.States {
			exec(`INSERT INTO jobs (id, name, state, idempotency_key, created_at, phase, fraction, evaluations, queue_id, attempt, heartbeat_at)
				VALUES ($1, $2, $3, $3, 1700000000000001, $3, 0.5, 5000000000, 7, 1, 1700000000000002)`, jobID(i), []byte("Träger\x00"), string(state))
			exec("INSERT INTO problems (job_id, document) VALUES ($1, $2)", jobID(i), submission.Document)
		}
		exec("UPDATE jobs SET started_at = 1700000000000002 WHERE state <> 'queued'")
		exec("UPDATE jobs SET finished_at = 1700000000000003 WHERE state NOT IN ('queued', 'running')")
		exec("UPDATE jobs SET error_code = 'worker_lost', error_message = 'thrice' WHERE state = 'failed'")
		exec("INSERT INTO results (job_id, document) VALUES ($1, $2)", jobID(2), []byte(`{"z":1,"a":2}`))
	}, readFirstJobs},
	{func(exec func(string, ...any)) {
		exec("INSERT INTO files (id, job_id, name, size, sha256, touched_at) VALUES ('f', $1, $2, 5, $2, 1)", jobID(2), []byte("K.mtx"))
		exec("INSERT INTO chunks (file_id, start, content) VALUES ('f', 0, $1), ('f', 3, $2)", []byte("1 1"), []byte(" 2"))
	}, func(t *testing.T, s *store.Store) {
		file, err := s.OpenFile(t.Context(), jobID(2), "K.mtx")
		must(t, err)
		if content, err := io.ReadAll(file); err != nil || string(content) != "1 1 2" {
			t.Errorf("the file is %q, %v", content, err)
		}
	}},
	{func(exec func(string, ...any)) {
		one := []byte{0, 0, 0, 0, 0, 0, 0xf0, 0x3f}
		exec("INSERT INTO runs (job_id, sha256, input, output, crash, calls) VALUES ($1, $2, $2, NULL, 'no mesh', 3)", jobID(1), one)
	}, func(t *testing.T, s *store.Store) {
		if runs, err := s.Journal(jobID(1)).Load(t.Context()); err != nil || fmt.Sprint(runs) != "[{[1] [] no mesh 3 false}]" {
			t.Errorf("the runs are %v, %v", runs, err)
		}
	}},
	{func(exec func(string, ...any)) {
		exec(`INSERT INTO jobs (id, owner, name, state, phase, created_at, lengthy) VALUES ($1, 'a', $2, 'queued', 'queued', 1, TRUE)`, jobID(9), []byte("n"))
		exec("INSERT INTO problems (job_id, document) VALUES ($1, $2)", jobID(9), submission.Document)
	}, func(t *testing.T, s *store.Store) {
		must(t, s.Owns(t.Context(), "a", jobID(9)))
		if claim, err := s.StartLengthy(t.Context(), false); err != nil || claim.JobID != jobID(9) {
			t.Errorf("got %+v, %v", claim, err)
		}
	}},
	{func(exec func(string, ...any)) {
		exec("INSERT INTO samples (job_id, content) VALUES ($1, $2)", jobID(2), []byte{0, 0xff})
	}, func(t *testing.T, s *store.Store) {
		if content, err := s.Samples(t.Context(), jobID(2)); err != nil || string(content) != "\x00\xff" {
			t.Errorf("the samples are %q, %v", content, err)
		}
	}},
}

func readFirstJobs(t *testing.T, s *store.Store) {
	listed, _, err := s.List(t.Context(), store.Filter{Limit: 10})
	if err != nil || len(listed) != len(store.States) {
		t.Fatalf("%d jobs are listed: %v", len(listed), err)
	}
	micros := func(at *time.Time) int64 {
		if at == nil {
			return 0
		}
		return at.UnixMicro() - 17e14
	}
	for i, want := range []string{"1 0 0  <nil>", "1 2 0  <nil>", `1 2 3 {"z":1,"a":2} <nil>`, "1 2 3  &{worker_lost thrice}", "1 2 3  <nil>"} {
		job, again := expect(t, s, jobID(i), store.States[i]), submission
		again.IdempotencyKey = string(job.State)
		same, err := s.Create(t.Context(), &queue{}, again)
		document, _ := s.Problem(t.Context(), job.ID)
		if got := fmt.Sprintf("%d %d %d %s %v", micros(&job.CreatedAt), micros(job.StartedAt), micros(job.FinishedAt), string(job.Result), job.Error); got != want ||
			job.Name != "Träger\x00" || job.Progress != (store.Progress{Phase: string(job.State), Fraction: 0.5, Evaluations: 5e9}) ||
			string(document) != string(submission.Document) || err != nil || same.ID != job.ID {
			t.Errorf("got %s in %+v, %v", got, job, err)
		}
	}
	// The jobs that had not ended go on.
	_, err = s.Rescue(t.Context(), &queue{}, time.Minute)
	must(t, err)
	for i := range 2 {
		must(t, s.Succeed(t.Context(), start(t, s, jobID(i)), store.Outcome{Result: []byte("{}"), Evaluations: 1}))
	}
}

func TestEverySchemaIsUpgraded(t *testing.T) {
	if files, _ := fs.Glob(migrations.Files, "*/*.sql"); len(files) != 2*len(vintages) {
		t.Fatalf("%d vintages for the migrations %v", len(vintages), files)
	}
	for version := 1; version <= len(vintages); version++ {
		t.Run(fmt.Sprint(version), func(t *testing.T) {
			storetest.Each(t, func(t *testing.T, config store.Config) {
				driver, source, dialect := "pgx", config.DatabaseURL, goose.DialectPostgres
				if source == "" {
					driver, source, dialect = "sqlite", filepath.Join(config.Dir, "pfbound.db"), goose.DialectSQLite3
				}
				db, err := sql.Open(driver, source)
				must(t, err)
				files, err := fs.Sub(migrations.Files, strings.TrimSuffix(string(dialect), "3"))
				must(t, err)
				old, err := goose.NewProvider(dialect, db, files, goose.WithTableName("schema_versions"))
				must(t, err)
				for _, vintage := range vintages[:version] {
					_, err := old.UpByOne(t.Context())
					must(t, err)
					vintage.write(func(statement string, args ...any) {
						_, err := db.ExecContext(t.Context(), statement, args...)
						must(t, err)
					})
				}
				must(t, db.Close())
				s := storetest.Open(t, config)
				for _, vintage := range vintages[:version] {
					vintage.read(t, s)
				}
			})
		})
	}
}
