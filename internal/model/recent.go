package model

import (
	"runtime"
	"slices"
	"sync"
)

// recent caches the latest results of some work, about one result for each core. Most steps of a search, and most
// samples, leave either the loads or the structure as they were. It is safe for
// concurrent use.
type recent[T any] struct {
	mu      sync.Mutex
	entries []entry[T] // the latest last
}

type entry[T any] struct {
	key   []float64
	value T
}

// get returns the value for a key, and calls work if the key is not cached.
func (r *recent[T]) get(key []float64, work func() T) T {
	r.mu.Lock()
	if i := slices.IndexFunc(r.entries, func(e entry[T]) bool { return slices.Equal(e.key, key) }); i >= 0 {
		defer r.mu.Unlock()
		found := r.entries[i]
		r.entries = append(slices.Delete(r.entries, i, i+1), found)
		return found.value
	}
	r.mu.Unlock()
	value := work()
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.entries) > runtime.GOMAXPROCS(0) {
		r.entries = slices.Delete(r.entries, 0, 1)
	}
	r.entries = append(r.entries, entry[T]{slices.Clone(key), value})
	return value
}
