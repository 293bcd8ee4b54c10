package api

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"

	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

const (
	maxWait      = 10 * time.Minute
	maxKeyLength = 255
	defaultLimit = 50
	maxLimit     = 1000

	// databaseTimeout is how long a statement may take before the database counts as away.
	databaseTimeout = 10 * time.Second
)

// brief gives up on a database that hangs, for a request that has nothing else to wait for.
func brief(h handler) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		ctx, cancel := context.WithTimeout(r.Context(), databaseTimeout)
		defer cancel()
		return h(w, r.WithContext(ctx))
	}
}

// withJob passes on the id in the path, if it is that of one of the caller's own jobs. Another's
// is not told from one that does not exist.
func (s *server) withJob(h func(w http.ResponseWriter, r *http.Request, id string) error) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		id := strings.ToLower(chi.URLParam(r, "id"))
		if store.IsID(id) {
			visitOf(r.Context()).job = id
		}
		if err := s.owns(r.Context(), id); err != nil {
			return err
		}
		return h(w, r, id)
	}
}

// owns returns store.ErrNotFound unless the text is the id of one of the caller's jobs.
func (s *server) owns(ctx context.Context, id string) error {
	if !store.IsID(id) {
		return store.ErrNotFound
	}
	ctx, cancel := context.WithTimeout(ctx, databaseTimeout)
	defer cancel()
	return s.store.Owns(ctx, visitOf(ctx).owner, id)
}

// readQuery returns the query's parameters, and refuses any but the known ones.
func readQuery(r *http.Request, known ...string) (url.Values, error) {
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, badParameter("the query cannot be read: %v", err)
	}
	for name := range query {
		if !slices.Contains(known, name) {
			return nil, badParameter("unknown query parameter %s%s", suggest.Excerpt(name), suggest.Hint(name, known))
		}
	}
	return query, nil
}

// readWait returns how long the reply may be held. A bare number is seconds. The query may also
// have the other parameters that are named.
func readWait(r *http.Request, others ...string) (time.Duration, error) {
	query, err := readQuery(r, append([]string{"wait"}, others...)...)
	text := strings.ToLower(query.Get("wait"))
	if err != nil || text == "" {
		return 0, err
	}
	if last := text[len(text)-1]; '0' <= last && last <= '9' {
		text += "s"
	}
	wait, err := time.ParseDuration(text)
	if err != nil || wait < 0 {
		return 0, badParameter("wait must be a time such as 30s, 500ms or 2m, not %q", suggest.Excerpt(query.Get("wait")))
	}
	return min(wait, maxWait), nil
}

func readIdempotencyKey(r *http.Request) (string, error) {
	key := r.Header.Get("Idempotency-Key")
	if len(key) > maxKeyLength || strings.ContainsFunc(key, func(c rune) bool { return c < ' ' || c > '~' }) {
		return "", badParameter("Idempotency-Key must be at most %d printable ASCII characters", maxKeyLength)
	}
	return key, nil
}

func readFilter(r *http.Request) (store.Filter, error) {
	query, err := readQuery(r, "state", "limit", "cursor")
	if err != nil {
		return store.Filter{}, err
	}
	filter := store.Filter{Owner: visitOf(r.Context()).owner, State: store.State(strings.ToLower(query.Get("state"))), Before: query.Get("cursor"), Limit: defaultLimit}
	if filter.State != "" && !slices.Contains(store.States, filter.State) {
		return filter, badParameter("state must be one of %v, not %q", store.States, suggest.Excerpt(query.Get("state")))
	}
	if filter.Before != "" && !store.IsID(filter.Before) {
		return filter, badParameter("cursor must be the next_cursor of an earlier page")
	}
	if text := query.Get("limit"); text != "" {
		if filter.Limit, err = strconv.Atoi(text); err != nil || filter.Limit < 1 || filter.Limit > maxLimit {
			return filter, badParameter("limit must be a whole number from 1 to %d, not %q", maxLimit, suggest.Excerpt(text))
		}
	}
	return filter, nil
}
