package api_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/go-chi/chi/v5"

	"github.com/pfbound/pfbound/api"
	"github.com/pfbound/pfbound/internal/service/job"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
)

// transcript is a log that a test can read while it is written.
type transcript struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *transcript) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *transcript) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

const authorization, first, second = "Authorization", "Bearer first-secret", "bearer second-secret"

func tokens() api.Tokens {
	t := api.Tokens{}
	t.Add("first", "first-secret")
	t.Add("second", "second-secret")
	return t
}

// The routes come from the router, so one that is added later is held to this too.
func TestEachNameSeesOnlyItsOwnJobsOnEveryRoute(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database store.Config) {
		var log transcript
		c := serveWith(t, database, job.Config{}, api.Config{Tokens: tokens(), Logger: slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))})
		own := c.job(202, post, "/jobs", simple("x > 3", ""), authorization, first, "Idempotency-Key", "k", "X-Request-Id", "portal-17")
		router, _ := c.handler.(chi.Routes)
		if err := chi.Walk(router, func(method, route string, _ http.Handler, _ ...func(http.Handler) http.Handler) error {
			path := strings.Replace(route, "{id}", own.ID, 1)
			if slices.Contains(strings.Fields("/healthz /readyz /metrics /openapi.yaml / /docs /page/assets/{name}"), route) {
				if body := string(c.call(200, method, strings.Replace(path, "{name}", "main.js", 1), "").body); strings.Contains(body, own.ID) || strings.Contains(body, `"first"`) {
					t.Errorf("%s tells of a job or its owner", route)
				}
				return nil
			}
			for _, header := range []string{"", "Bearer", "Bearer first-secre", "Bearer first=first-secret", "Basic first-secret", "first-secret"} {
				if got := c.call(401, method, path+"?access_token=first-secret", "", authorization, header); !strings.HasPrefix(got.header.Get("WWW-Authenticate"), "Bearer") {
					t.Errorf("%s has no challenge", route)
				}
			}
			if path != route {
				c.call(404, method, path, "", authorization, second)
			}
			return nil
		}); err != nil {
			t.Fatal(err)
		}
		other := c.job(202, post, "/jobs", simple("x > 4", ""), authorization, second, "Idempotency-Key", "k")
		for header, want := range map[string]string{first: own.ID, second: other.ID} {
			for _, query := range []string{"", "?state=queued"} {
				if jobs := decode[struct{ Jobs []store.Job }](t, c.call(200, get, "/jobs"+query, "", authorization, header).body).Jobs; len(jobs) != 1 || jobs[0].ID != want {
					t.Errorf("%s lists %v", header, jobs)
				}
			}
		}
		c.call(404, get, "/first-secret", "", "Host", "any.example")
		if text := log.String(); strings.Contains(text, "-secre") || !strings.Contains(text, "request=portal-17 owner=first job="+own.ID+" method=POST route=/jobs status=202") {
			t.Errorf("the log is\n%s", text)
		}
	})
}

func TestWithoutTokensWebPagesAreKeptOut(t *testing.T) {
	t.Parallel()
	const portal = "https://portal.example"
	c := serveWith(t, store.Config{Dir: t.TempDir()}, job.Config{}, api.Config{Hosts: []string{"Solver.example"}, Origins: []string{portal}})
	for host, status := range map[string]int{
		"localhost": 200, "LOCALHOST.:8080": 200, "127.0.0.1:1": 200, "[::1]:8080": 200, "solver.example:443": 200,
		"other.example": 403, "localhost.other.example": 403, "127.0.0.1.other.example": 403, "192.0.2.1": 403,
	} {
		c.call(status, get, "/jobs", "", "Host", host)
	}
	problem := simple("x > 3", "")
	c.call(403, post, "/jobs", problem, "Origin", "https://other.example")
	c.call(403, post, "/jobs", problem, "Origin", "null")
	c.call(403, post, "/jobs", problem, "Origin", "http://127.0.0.1:1", "Sec-Fetch-Site", "same-site")
	c.call(202, post, "/jobs", problem, "Origin", c.url, "Sec-Fetch-Site", "same-origin")
	for origin, want := range map[string]string{portal: portal, "https://other.example": ""} {
		preflight := c.call(204, http.MethodOptions, "/jobs", "", "Origin", origin, "Access-Control-Request-Method", post, "Access-Control-Request-Headers", "authorization,idempotency-key")
		for _, got := range []reply{preflight, c.call(200, get, "/jobs", "", "Origin", origin)} {
			if got.header.Get("Access-Control-Allow-Origin") != want {
				t.Errorf("%s gets %v", origin, got.header)
			}
		}
	}
	c.call(202, post, "/jobs", problem, "Origin", portal, "Sec-Fetch-Site", "cross-site")
}

func TestMetricsCountRequestsAndJobs(t *testing.T) {
	t.Parallel()
	c := serve(t, store.Config{Dir: t.TempDir()}, 0)
	c.call(200, get, "/jobs/"+c.job(202, post, "/jobs", simple("x > 3", "")).ID, "")
	text := string(c.call(200, get, "/metrics", "").body)
	for _, want := range []string{`pfbound_http_requests_total{method="GET",route="/jobs/{id}",status="200"} 1`, `pfbound_jobs{state="queued"} 1`} {
		if !strings.Contains(text, want) {
			t.Errorf("%s is not in\n%s", want, text)
		}
	}
}

func TestAProbeNeedsNoHost(t *testing.T) {
	t.Parallel()
	request, got := httptest.NewRequestWithContext(t.Context(), get, "/readyz", nil), httptest.NewRecorder()
	request.Host = ""
	if serve(t, store.Config{Dir: t.TempDir()}, 0).handler.ServeHTTP(got, request); got.Code != 200 {
		t.Errorf("got %d %s", got.Code, got.Body)
	}
}
