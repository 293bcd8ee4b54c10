package store

import (
	"context"
	"database/sql"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	_ "modernc.org/sqlite" // registers the driver, which needs no cgo
)

func (s *Store) openSQLite(ctx context.Context, config Config) error {
	path, err := filepath.Abs(filepath.Join(config.Dir, "pfbound.db"))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return fmt.Errorf("make the data folder: %w", err)
	}
	open := func(connections int, settings string) (*sql.DB, error) {
		file := url.URL{
			Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"),
			RawQuery: "_pragma=busy_timeout(10000)&" + settings,
		}
		db, err := sql.Open("sqlite", file.String())
		if err == nil {
			db.SetMaxOpenConns(connections)
			db.SetMaxIdleConns(connections)
			s.closers = append(s.closers, db.Close)
		}
		return db, err
	}
	// One writer, which locks as its transactions begin, never meets SQLITE_BUSY
	// halfway. In WAL mode the readers do not wait for it.
	if s.writer, err = open(1, "_txlock=immediate&_pragma=journal_mode(WAL)&_pragma=foreign_keys(1)"); err != nil {
		return err
	}
	if s.reader, err = open(4, "_pragma=query_only(1)"); err != nil {
		return err
	}
	s.driver, s.now = riversqlite.New(s.writer), "CAST(round(unixepoch('subsec') * 1000) AS INTEGER) * 1000"
	s.among = `IN (SELECT value FROM json_each('["' || replace($1, ',', '","') || '"]'))`
	if err := s.migrate(ctx, goose.DialectSQLite3, "sqlite"); err != nil {
		return fmt.Errorf("open %s: %w", path, err)
	}
	return nil
}
