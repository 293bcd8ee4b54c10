package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
)

// migrationLock is the advisory lock under which processes migrate in turn. The
// number spells "pfbound".
const migrationLock = 0x7066626f756e64

func (s *Store) openPostgres(ctx context.Context, config Config) error {
	pool, err := pgxpool.New(ctx, config.DatabaseURL)
	if err != nil {
		// The parser's message may repeat the password.
		return errors.New("the database URL is not of the form postgres://USER:PASSWORD@HOST:PORT/DATABASE")
	}
	s.writer = stdlib.OpenDBFromPool(pool)
	s.reader, s.driver = s.writer, riverdatabasesql.NewWithPgxListener(s.writer, pool)
	s.now = "CAST(extract(epoch FROM clock_timestamp()) * 1000000 AS BIGINT)"
	s.closers = append(s.closers, func() error { pool.Close(); return nil }, s.writer.Close)

	pooled, err := pool.Acquire(ctx)
	if err != nil {
		return fmt.Errorf("connect to PostgreSQL: %w", err)
	}
	session := pooled.Hijack() // closing it releases the lock, whatever happens
	if _, err = session.Exec(ctx, "SELECT pg_advisory_lock($1)", int64(migrationLock)); err == nil {
		err = s.migrate(ctx, goose.DialectPostgres, "postgres")
	}
	return errors.Join(err, session.Close(ctx))
}
