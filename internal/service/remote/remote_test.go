package remote

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/iotest"
	"time"

	"github.com/pfbound/pfbound/internal/budget"
)

const (
	secret      = "s3cret-Value"
	problemText = "\xef\xbb\xbf{ \"failure\":\r\n\"x > 1e0\" }"
	result      = `{"z": 1.0, "from_a_newer_server": [1e-400]}`
)

var matrix = strings.Repeat("1 1 2\n", 1<<18) // more than a socket takes at once

// fakeClock notes each pause, and takes none.
type fakeClock struct {
	slept   time.Duration
	pauses  []time.Duration
	onSleep func()
}

func (c *fakeClock) now() time.Time { return time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC).Add(c.slept) }

func (c *fakeClock) sleep(ctx context.Context, d time.Duration) error {
	c.slept, c.pauses = c.slept+d, append(c.pauses, d)
	if c.onSleep != nil {
		c.onSleep()
	}
	return ctx.Err()
}

// mock answers each request with the next of its steps, and repeats the last.
type mock struct {
	*httptest.Server
	mu      sync.Mutex
	headers []http.Header
}

func startMock(t *testing.T, steps ...http.HandlerFunc) *mock {
	m := new(mock)
	m.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		m.mu.Lock()
		step := steps[min(len(m.headers), len(steps)-1)]
		m.headers = append(m.headers, r.Header)
		m.mu.Unlock()
		step(w, r)
	}))
	t.Cleanup(m.Close)
	return m
}

// seen returns a header of each request so far.
func (m *mock) seen(name string) (values []string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, header := range m.headers {
		values = append(values, header.Get(name))
	}
	return values
}

func inState(state string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		fmt.Fprintf(w, `{"id": "j1", "state": %q, "result": %s}`, state, result)
	}
}

func refuse(status int, retryAfter string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Retry-After", retryAfter)
		w.WriteHeader(status)
		fmt.Fprintf(w, `{"code": "some_code", "detail": "not for %s"}`, r.Header.Get("Authorization"))
	}
}

func proxy(status int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { http.Error(w, "<html>", status) }
}

func hangUpAfter(bytes int64) http.HandlerFunc {
	return func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.CopyN(io.Discard, r.Body, bytes)
		panic(http.ErrAbortHandler)
	}
}

func breakOffReply(w http.ResponseWriter, r *http.Request) {
	_, _ = io.Copy(io.Discard, r.Body)
	w.Header().Set("Content-Length", "99")
	fmt.Fprint(w, `{"id":`)
}

func solve(ctx context.Context, t *testing.T, address string, clock *fakeClock, file io.Reader) (string, error) {
	s, err := New(address, secret)
	if err != nil {
		t.Fatal(err)
	}
	s.clock = clock
	encoded, err := s.Solve(ctx, []byte(problemText), map[string]io.Reader{"K.mtx": file}, func(budget.Progress) {})
	return string(encoded), err
}

func checkError(t *testing.T, err error, mentions string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), mentions) || strings.Contains(err.Error(), secret) {
		t.Errorf("got %v, want an error with %q and without the token", err, mentions)
	}
}

func TestASubmissionIsRepeatedWholeUnderOneKey(t *testing.T) {
	accept := func(w http.ResponseWriter, r *http.Request) {
		file, _, err := r.FormFile("files")
		if err != nil {
			t.Error(err)
			return
		}
		if content, _ := io.ReadAll(file); string(content) != matrix || r.FormValue("problem") != problemText || r.URL.Path != "/portal/jobs" {
			t.Errorf("%s got %q and a file of %d bytes", r.URL, r.FormValue("problem"), len(content))
		}
		inState("succeeded")(w, r)
	}
	const ms = time.Millisecond
	keys := map[string]bool{}
	for name, c := range map[string]struct {
		before []http.HandlerFunc
		pauses []time.Duration
	}{
		"full queue":       {[]http.HandlerFunc{refuse(429, "7"), refuse(429, "0")}, []time.Duration{7000 * ms, 500 * ms}},
		"a whole minute":   {[]http.HandlerFunc{refuse(429, "60")}, []time.Duration{patience}},
		"until a date":     {[]http.HandlerFunc{refuse(503, "Tue, 01 Jan 2030 00:00:09 GMT")}, []time.Duration{9000 * ms}},
		"unreadable pause": {[]http.HandlerFunc{refuse(503, "-1")}, []time.Duration{250 * ms}},
		"behind a proxy":   {[]http.HandlerFunc{proxy(503), proxy(502)}, []time.Duration{250 * ms, 500 * ms}},
		"broken upload":    {[]http.HandlerFunc{hangUpAfter(1000)}, []time.Duration{250 * ms}},
		"lost reply":       {[]http.HandlerFunc{hangUpAfter(1 << 30)}, []time.Duration{250 * ms}},
		"half a reply":     {[]http.HandlerFunc{breakOffReply}, []time.Duration{250 * ms}},
	} {
		t.Run(name, func(t *testing.T) {
			server, clock := startMock(t, append(c.before, accept)...), new(fakeClock)
			got, err := solve(t.Context(), t, server.URL+"/portal", clock, strings.NewReader(matrix))
			if got != result || err != nil || !slices.Equal(clock.pauses, c.pauses) {
				t.Errorf("got %s, %v after pauses of %v", got, err, clock.pauses)
			}
			sent := slices.Compact(server.seen("Idempotency-Key"))
			if len(sent) != 1 || sent[0] == "" || keys[sent[0]] {
				t.Fatalf("the keys are %q, want one new one", sent)
			}
			keys[sent[0]] = true
		})
	}
}

func TestWhenToGiveUp(t *testing.T) {
	running := inState("running")
	for name, c := range map[string]struct {
		steps    []http.HandlerFunc
		after    time.Duration
		mentions string
	}{
		"busy for ever":   {[]http.HandlerFunc{refuse(503, "")}, patience, "not for Bearer [token] (tried for a minute)"},
		"busy for long":   {[]http.HandlerFunc{refuse(429, "3600")}, 0, "a pause of 1h0m0s"},
		"too large":       {[]http.HandlerFunc{refuse(413, "1")}, 0, "not for"},
		"defect":          {[]http.HandlerFunc{refuse(500, "")}, 0, "not for"},
		"wrong token":     {[]http.HandlerFunc{refuse(401, "")}, 0, "does not accept the token"},
		"no server":       {[]http.HandlerFunc{proxy(502)}, 0, "502 Bad Gateway, and not as pfbound does"},
		"another service": {[]http.HandlerFunc{proxy(200)}, 0, "200 OK, and not as pfbound does"},
		"job deleted":     {[]http.HandlerFunc{running, refuse(404, "")}, 0, "j1 cannot be followed"},
		"token revoked":   {[]http.HandlerFunc{running, proxy(401)}, 0, "does not accept the token"},
		"never back":      {[]http.HandlerFunc{running, proxy(502)}, patience, "j1 cannot be followed"},
		"job cancelled":   {[]http.HandlerFunc{running, inState("cancelled")}, 0, "j1 ended as cancelled"},
	} {
		t.Run(name, func(t *testing.T) {
			clock := new(fakeClock)
			_, err := solve(t.Context(), t, startMock(t, c.steps...).URL, clock, strings.NewReader(matrix))
			if checkError(t, err, c.mentions); clock.slept != c.after {
				t.Errorf("gave up after %v, want %v", clock.slept, c.after)
			}
		})
	}
}

func TestARefusedConnectionIsWaitedOutOnlyAfterContact(t *testing.T) {
	server := startMock(t, hangUpAfter(1<<30))
	for _, want := range []time.Duration{patience, 0} {
		clock := &fakeClock{onSleep: server.Close}
		_, err := solve(t.Context(), t, server.URL, clock, strings.NewReader(matrix))
		if checkError(t, err, "does not answer"); clock.slept != want {
			t.Errorf("gave up after %v, want %v", clock.slept, want)
		}
	}
}

func TestEachOutageHasAMinuteOfItsOwn(t *testing.T) {
	running := inState("running")
	server := startMock(t, running, refuse(429, "50"), proxy(404), running, refuse(503, "50"), refuse(408, ""), hangUpAfter(0), inState("succeeded"))
	if got, err := solve(t.Context(), t, server.URL, new(fakeClock), strings.NewReader("")); got != result || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestAFileThatCannotBeReadAgainEndsTheSubmission(t *testing.T) {
	for mentions, file := range map[string]io.Reader{
		"K.mtx cannot be read twice":       iotest.HalfReader(strings.NewReader(matrix)),
		"K.mtx cannot be read: bad sector": iotest.ErrReader(errors.New("bad sector")),
	} {
		clock := new(fakeClock)
		_, err := solve(t.Context(), t, startMock(t, hangUpAfter(1<<30)).URL, clock, file)
		if checkError(t, err, mentions); clock.slept != 0 {
			t.Errorf("paused for %v", clock.slept)
		}
	}
}

func TestAnInterruptEndsAPause(t *testing.T) {
	for mentions, steps := range map[string][]http.HandlerFunc{
		"interrupted while waiting": {refuse(429, "30"), inState("succeeded")},
		"j1 was cancelled":          {inState("running"), refuse(503, "30"), inState("cancelled")},
	} {
		ctx, interrupt := context.WithCancel(t.Context())
		_, err := solve(ctx, t, startMock(t, steps...).URL, &fakeClock{onSleep: interrupt}, strings.NewReader(""))
		checkError(t, err, mentions)
	}
}

func TestTheTokenFollowsNoRedirectToAnotherServer(t *testing.T) {
	redirect := func(to string) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, to, http.StatusTemporaryRedirect) }
	}
	other := startMock(t, redirect("/again"), refuse(401, "")) // only its port differs, which net/http overlooks
	server := startMock(t, inState("running"), redirect("/moved"), redirect(other.URL))
	_, err := solve(t.Context(), t, server.URL, new(fakeClock), strings.NewReader(""))
	checkError(t, err, "redirects to "+other.URL)
	if own, foreign := server.seen("Authorization"), other.seen("Authorization"); !slices.Equal(own, slices.Repeat([]string{"Bearer " + secret}, 3)) || !slices.Equal(foreign, []string{"", ""}) {
		t.Errorf("the server got %q, and the other %q", own, foreign)
	}
}

func TestARefusalIsHeardBeforeTheEndOfAFile(t *testing.T) {
	server := startMock(t, refuse(401, ""))
	_, err := solve(t.Context(), t, server.URL, new(fakeClock), rand.Reader)
	checkError(t, err, "does not accept the token")
	if got := server.seen("Expect"); !slices.Equal(got, []string{"100-continue"}) {
		t.Errorf("Expect is %q", got)
	}
}
