package store

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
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
	pool, err := pgxpool.NewWithConfig(ctx, settings)
	if err != nil {
		return err
	}
	s.writer = stdlib.OpenDBFromPool(pool)
	s.reader, s.driver = s.writer, riverdatabasesql.NewWithPgxListener(s.writer, pool)
	s.now = "CAST(extract(epoch FROM clock_timestamp()) * 1000000 AS BIGINT)"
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

// Unavailable reports whether an error of the store means that the database is away for now, so
// that the same request may succeed later.
func Unavailable(err error) bool {
	_, connecting := errors.AsType[*pgconn.ConnectError](err)
	_, network := errors.AsType[*net.OpError](err)
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && !connecting {
		// A lost connection, a conflict, a lack of resources, a shutdown, or a standby after a failover.
		return slices.ContainsFunc([]string{"08", "40", "53", "57", "25006"}, func(class string) bool { return strings.HasPrefix(refusal.Code, class) })
	}
	return connecting || network || pgconn.SafeToRetry(err) || slices.ContainsFunc(
		[]error{driver.ErrBadConn, sql.ErrConnDone, sql.ErrTxDone, pgconn.ErrConnClosed, io.ErrUnexpectedEOF, context.DeadlineExceeded},
		func(kind error) bool { return errors.Is(err, kind) })
}
