package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"net"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

// Unavailable reports whether an error of the store means that the database is away for now, so
// that the same request may succeed later.
func Unavailable(err error) bool {
	if refusal, ok := errors.AsType[*sqlite.Error](err); ok {
		const primary = 0xff // the other bits refine the code
		return slices.Contains([]int{codes.SQLITE_BUSY, codes.SQLITE_INTERRUPT, codes.SQLITE_FULL, codes.SQLITE_IOERR}, refusal.Code()&primary)
	}
	_, connecting := errors.AsType[*pgconn.ConnectError](err)
	_, network := errors.AsType[*net.OpError](err)
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && !connecting {
		// A lost connection, a conflict, a lack of resources, a shutdown, a standby after a failover, or
		// a transaction that stood still.
		return slices.ContainsFunc([]string{"08", "40", "53", "57", "25006", "25P03"}, func(class string) bool { return strings.HasPrefix(refusal.Code, class) })
	}
	return connecting || network || pgconn.SafeToRetry(err) || slices.ContainsFunc(
		[]error{driver.ErrBadConn, sql.ErrConnDone, sql.ErrTxDone, pgconn.ErrConnClosed, io.ErrUnexpectedEOF, context.DeadlineExceeded},
		func(kind error) bool { return errors.Is(err, kind) })
}
