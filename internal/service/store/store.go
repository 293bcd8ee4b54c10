// Package store keeps jobs, problems, files and results, in SQLite or PostgreSQL. The
// same statements serve both.
//
// On SQLite all writes share one connection, so nothing may compute, stream or
// use the store again while it holds a transaction.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"slices"

	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/rivermigrate"

	"github.com/pfbound/pfbound/migrations"
)

// Config says where the data lives.
type Config struct {
	DatabaseURL string // of PostgreSQL; empty for SQLite
	Dir         string // for SQLite's files; it is made if it is missing
}

// Store is an open database. It is safe for concurrent use.
type Store struct {
	writer, reader *sql.DB
	driver         riverdriver.Driver[*sql.Tx]
	now            string // the SQL for the database's clock, in microseconds
	lockOwner      string // that for a lock on the owner $1 until the transaction ends, if one is needed
	among          string // that for being one of the ids in $1, which has commas between them
	closers        []func() error
}

// Open connects to the database and brings its schema up to date.
func Open(ctx context.Context, config Config) (*Store, error) {
	s, open := &Store{}, (*Store).openSQLite
	if config.DatabaseURL != "" {
		open = (*Store).openPostgres
	}
	if err := open(s, ctx, config); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// migrate applies River's schema and ours. The caller keeps other processes out.
func (s *Store) migrate(ctx context.Context, dialect goose.Dialect, folder string) error {
	files, err := fs.Sub(migrations.Files, folder)
	if err != nil {
		return err
	}
	ours, err := goose.NewProvider(dialect, s.writer, files, goose.WithTableName("schema_versions"))
	if err != nil {
		return err
	}
	current, known, err := ours.GetVersions(ctx)
	if err != nil {
		return fmt.Errorf("read the schema's version: %w", err)
	}
	if current > known {
		return fmt.Errorf("the database has schema %d, from a newer pfbound; this one knows up to %d", current, known)
	}
	rivers, err := rivermigrate.New(s.driver, &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return err
	}
	if _, err := rivers.Migrate(ctx, rivermigrate.DirectionUp, nil); err != nil {
		return fmt.Errorf("migrate the queue: %w", err)
	}
	if _, err := ours.Up(ctx); err != nil {
		return fmt.Errorf("migrate the schema: %w", err)
	}
	return nil
}

// Driver returns River's view of the same database.
func (s *Store) Driver() riverdriver.Driver[*sql.Tx] { return s.driver }

// Ping reports whether the database answers.
func (s *Store) Ping(ctx context.Context) error { return s.reader.PingContext(ctx) }

// Close releases the connections.
func (s *Store) Close() (err error) {
	for _, closer := range slices.Backward(s.closers) {
		err = errors.Join(err, closer())
	}
	return err
}

// database is a pool of connections, or a transaction.
type database interface {
	ExecContext(ctx context.Context, statement string, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// changeOne runs a statement, and returns the given error if it changes no row.
func changeOne(ctx context.Context, db database, otherwise error, statement string, args ...any) error {
	result, err := db.ExecContext(ctx, statement, args...)
	if err != nil {
		return err
	}
	changed, err := result.RowsAffected()
	if err == nil && changed == 0 {
		return otherwise
	}
	return err
}

// transact commits what work does, unless it returns an error.
func (s *Store) transact(ctx context.Context, work func(*sql.Tx) error) error {
	tx, err := s.writer.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	if err := work(tx); err != nil {
		_ = tx.Rollback() // the first error is the one that explains
		return err
	}
	return tx.Commit()
}
