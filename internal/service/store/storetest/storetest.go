// Package storetest runs a test on each kind of database.
package storetest

import (
	"context"
	"crypto/rand"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/pfbound/pfbound/internal/service/store"
)

// urlVariable names a PostgreSQL server on which tests may create databases.
const urlVariable = "PFBOUND_TEST_DATABASE_URL"

// Each runs test in parallel on an empty SQLite and an empty PostgreSQL database.
// Without a server the second is skipped, unless PFBOUND_TEST_NO_SKIP is set.
func Each(t *testing.T, test func(t *testing.T, config store.Config)) {
	t.Helper()
	t.Parallel()
	t.Run("sqlite", func(t *testing.T) {
		t.Parallel()
		test(t, store.Config{Dir: t.TempDir()})
	})
	t.Run("postgres", func(t *testing.T) {
		t.Parallel()
		test(t, store.Config{DatabaseURL: newDatabase(t)})
	})
}

// Open opens a store that is closed when the test ends.
func Open(t *testing.T, config store.Config) *store.Store {
	t.Helper()
	s, err := store.Open(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	})
	return s
}

func newDatabase(t *testing.T) string {
	t.Helper()
	server := os.Getenv(urlVariable)
	if server == "" && os.Getenv("PFBOUND_TEST_NO_SKIP") != "" {
		t.Fatalf("%s must be set", urlVariable)
	}
	if server == "" {
		t.Skipf("set %s to run this test on PostgreSQL", urlVariable)
	}
	address, err := url.Parse(server)
	if err != nil {
		t.Fatal(err)
	}
	execute := func(statement string) {
		ctx := context.WithoutCancel(t.Context())
		conn, err := pgx.Connect(ctx, server)
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close(ctx)
		if _, err := conn.Exec(ctx, statement); err != nil {
			t.Fatal(err)
		}
	}
	name := "pfbound_test_" + strings.ToLower(rand.Text())
	execute("CREATE DATABASE " + name)
	t.Cleanup(func() { execute("DROP DATABASE " + name + " WITH (FORCE)") })
	address.Path = "/" + name
	return address.String()
}
