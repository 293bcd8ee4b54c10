package store_test

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
)

const chunk = 1 << 20

func noise(n int) []byte {
	content := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content)
	return content
}

func withFile(name string, content io.Reader) store.Submission {
	s := submission
	s.Files = map[string]io.Reader{name: content}
	return s
}

// counter is a queue that counts the stored files and chunks when a job is put on it.
type counter struct {
	queue
	rows int
}

func (c *counter) Enqueue(ctx context.Context, tx *sql.Tx, _ string, _ bool) (int64, error) {
	return 0, tx.QueryRowContext(ctx, "SELECT (SELECT count(*) FROM files) + (SELECT count(*) FROM chunks)").Scan(&c.rows)
}

func expectRows(t *testing.T, s *store.Store, want int) {
	t.Helper()
	var c counter
	if _, err := s.Create(t.Context(), &c, submission); err != nil || c.rows != want {
		t.Errorf("there are %d files and chunks (%v), want %d", c.rows, err, want)
	}
}

// pause is a reader that is empty, and runs a function when it is read.
type pause func()

func (p pause) Read([]byte) (int, error) {
	p()
	return 0, io.EOF
}

func TestFilesComeBackWholeAndGoWithTheirJob(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		const name = "é\x00'%.mtx"
		s := storetest.Open(t, config)
		for _, size := range []int{0, 1, chunk, 2*chunk + 1} {
			job, err := s.Create(t.Context(), &queue{}, withFile(name, bytes.NewReader(noise(size))))
			must(t, err)
			id := job.ID
			must(t, s.Sweep(t.Context(), 0))
			file, err := s.OpenFile(t.Context(), id, name)
			must(t, err)
			if got, err := io.ReadAll(file); err != nil || !bytes.Equal(got, noise(size)) {
				t.Errorf("%d bytes came back as %d, %v", size, len(got), err)
			}
			if _, err := s.OpenFile(t.Context(), create(t, s, &queue{}), name); !errors.Is(err, fs.ErrNotExist) {
				t.Errorf("another job's file gives %v", err)
			}
			expectRows(t, s, 1+(size+chunk-1)/chunk)

			file, _ = s.OpenFile(t.Context(), id, name)
			must(t, s.Delete(t.Context(), &queue{}, id))
			if _, err := io.ReadAll(file); err == nil && size > 0 {
				t.Error("a removed file reads as if it had ended")
			}
			expectRows(t, s, 0)
		}
	})
}

func TestAnUploadHoldsNothingUpAndLeavesNothingBehind(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		s, broken := storetest.Open(t, config), errors.New("broken")
		halting := func(rest io.Reader) store.Submission {
			return withFile("K", io.MultiReader(bytes.NewReader(noise(chunk+1)), rest))
		}
		if _, err := s.Create(t.Context(), &queue{}, halting(iotest.ErrReader(broken))); !errors.Is(err, broken) {
			t.Errorf("got %v", err)
		}
		if _, err := s.Create(t.Context(), &queue{}, halting(pause(func() {
			must(t, s.Sweep(t.Context(), time.Hour))
			expectRows(t, s, 2) // that is a write, in the middle of the upload
			must(t, s.Sweep(t.Context(), -time.Hour))
			expectRows(t, s, 0)
		}))); err == nil {
			t.Error("a job was made with a file that had been removed")
		}
		keyed := withFile("K", strings.NewReader("a"))
		keyed.IdempotencyKey = "k"
		for _, content := range []string{"a", "a", "b"} {
			keyed.Files["K"] = strings.NewReader(content)
			if _, err := s.Create(t.Context(), &queue{}, keyed); errors.Is(err, store.ErrKeyReused) != (content == "b") {
				t.Errorf("%s gives %v", content, err)
			}
		}
		expectRows(t, s, 2)
	})
}
