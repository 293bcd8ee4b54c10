package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
)

// migrationLock is the advisory lock under which processes migrate in turn. The
// number spells "pfbound".
const migrationLock = 0x7066626f756e64

func (s *Store) openPostgres(ctx context.Context, config Config) error {
	settings, err := pgxpool.ParseConfig(config.DatabaseURL)
	if err != nil {
		// The parser's message may repeat the password.
		return errors.New("the database URL is not of the form postgres://USER:PASSWORD@HOST:PORT/DATABASE")
	}
	if !strings.Contains(config.DatabaseURL, "pool_max_conns") {
		settings.MaxConns = 10 // with pgx's four, the listener and three requests would hold up every heartbeat
	}
	settings.ConnConfig.ConnectTimeout = cmp.Or(settings.ConnConfig.ConnectTimeout, 5*time.Second)
	// A process that is cut off within a transaction would keep its job's row locked against the rescue.
	// PgBouncer refuses this as a parameter of the connection.
	settings.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
		_, err := conn.Exec(ctx, "SET idle_in_transaction_session_timeout = '10s'")
		return err
	}
	pool, err := pgxpool.NewWithConfig(ctx, settings)
	if err != nil {
		return err
	}
	s.writer = stdlib.OpenDBFromPool(pool)
	s.reader, s.driver = s.writer, riverdatabasesql.NewWithPgxListener(s.writer, pool)
	s.now = "CAST(extract(epoch FROM clock_timestamp()) * 1000000 AS BIGINT)"
	s.among = "= ANY (string_to_array($1, ','))"
	s.lockOwner = "SELECT pg_advisory_xact_lock(hashtext('pfbound'), hashtext($1))"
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
