package store_test

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
)

func createAs(t *testing.T, s *store.Store, owner, key string, lengthy bool) string {
	t.Helper()
	own := submission
	own.Owner, own.IdempotencyKey, own.Lengthy = owner, key, lengthy
	job, err := s.Create(t.Context(), &queue{}, own)
	must(t, err)
	return job.ID
}

func TestTheQueueLimitHoldsUnderConcurrentSubmissions(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		s, limited := storetest.Open(t, config), submission
		limited.Owner, limited.MaxQueued = "a", 5
		first := createAs(t, s, "a", "key", false)
		var (
			clients  sync.WaitGroup
			accepted atomic.Int64
		)
		for range 20 {
			clients.Go(func() {
				if _, err := s.Create(t.Context(), &queue{}, limited); err == nil {
					accepted.Add(1)
				} else if !errors.Is(err, store.ErrQueueFull) {
					t.Error(err)
				}
			})
		}
		clients.Wait()
		limited.IdempotencyKey = "key"
		if again, err := s.Create(t.Context(), &queue{}, limited); accepted.Load() != 4 || err != nil || again.ID != first {
			t.Errorf("%d more were accepted, and a retry gives %v", accepted.Load(), err)
		}
	})
}

func TestOwnersTakeTurnsAtTheSlots(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		s := storetest.Open(t, config)
		a1, a2, b, quick := createAs(t, s, "a", "", true), createAs(t, s, "a", "", true), createAs(t, s, "b", "", true), createAs(t, s, "b", "", false)
		for _, want := range []string{a1, b, a2, ""} {
			if claim, err := s.StartLengthy(t.Context(), true); claim.JobID != want || (want == "") != errors.Is(err, store.ErrNoLease) {
				t.Errorf("got %s, %v, want %s", claim.JobID, err, want)
			}
		}
		expect(t, s, quick, store.Queued)
	})
}

func TestAdoptionTakesTheKeysAlong(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		s := storetest.Open(t, config)
		old, clashing, own := createAs(t, s, "", "k1", false), createAs(t, s, "", "k2", false), createAs(t, s, "a", "k2", false)
		createAs(t, s, "", "", false)
		count, err := s.Adopt(t.Context(), "a")
		must(t, errors.Join(err, s.Owns(t.Context(), "a", clashing)))
		if count != 3 || clashing == own || createAs(t, s, "a", "k1", false) != old || createAs(t, s, "a", "k2", false) != own {
			t.Errorf("%d jobs were adopted, or their keys are mixed up", count)
		}
	})
}

func TestUpkeep(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		s, q := storetest.Open(t, config), &queue{}
		ended, queued := create(t, s, q), create(t, s, q)
		must(t, s.Cancel(t.Context(), q, ended))
		for i, test := range []struct {
			do   func() ([]string, error)
			want []string
		}{
			{func() ([]string, error) { return s.Reissue(t.Context(), q, -time.Hour) }, nil},
			{func() ([]string, error) { return s.Reissue(t.Context(), &queue{delivered: true}, time.Hour) }, nil},
			{func() ([]string, error) { return s.Reissue(t.Context(), &queue{delivered: true}, -time.Hour) }, []string{queued}},
			{func() ([]string, error) { return s.Expire(t.Context(), q, time.Hour) }, nil},
			{func() ([]string, error) { return s.Expire(t.Context(), q, -time.Hour) }, []string{ended}},
		} {
			if ids, err := test.do(); err != nil || !slices.Equal(ids, test.want) {
				t.Errorf("step %d gives %v, %v", i, ids, err)
			}
		}
		if _, err := s.Job(t.Context(), ended); !errors.Is(err, store.ErrNotFound) {
			t.Errorf("the expired job gives %v", err)
		}
	})
}
