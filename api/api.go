// Package api is pfbound's HTTP interface, which openapi.yaml describes.
package api

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/report/web"
	"github.com/pfbound/pfbound/internal/service/job"
	"github.com/pfbound/pfbound/internal/service/store"
)

// Config holds the settings of the API. Each has a default.
type Config struct {
	// Tokens, if there are any, are wanted on every route that has to do with jobs or problems.
	Tokens Tokens
	// Without tokens, the server answers only to localhost, to loopback addresses and to Hosts;
	// if it is Exposed, to any address.
	Hosts   []string
	Exposed bool
	// Origins are the sites whose pages may call it.
	Origins []string

	// These are the most bytes of a problem (4 MiB), of a file and of a whole body (4 GiB).
	MaxProblem, MaxFile, MaxBody int64
	// ClientTimeout is how long a client may stall. The default is 30 s.
	ClientTimeout time.Duration

	Logger  *slog.Logger
	Metrics *prometheus.Registry
}

type server struct {
	Config
	jobs  *job.Service
	store *store.Store
}

func newServer(jobs *job.Service, db *store.Store, c Config) *server {
	c.MaxBody, c.ClientTimeout = cmp.Or(c.MaxBody, 4<<30), cmp.Or(c.ClientTimeout, 30*time.Second)
	c.MaxProblem, c.MaxFile = min(c.MaxBody, cmp.Or(c.MaxProblem, document.MaxBytes)), cmp.Or(c.MaxFile, c.MaxBody)
	c.Logger, c.Metrics = cmp.Or(c.Logger, slog.Default()), cmp.Or(c.Metrics, prometheus.NewRegistry())
	return &server{c, jobs, db}
}

// New returns the handler for every route.
func New(jobs *job.Service, db *store.Store, config Config) http.Handler {
	s := newServer(jobs, db, config)
	router := s.router()
	router.Use(s.crossOrigin, s.guarded)
	router.Group(func(router chi.Router) {
		router.Use(s.authenticated)
		router.Post("/jobs", s.handle(s.submit))
		router.Get("/jobs", s.handle(brief(s.list)))
		router.Get("/jobs/{id}", s.handle(s.withJob(s.get)))
		router.Delete("/jobs/{id}", s.handle(brief(s.withJob(s.delete))))
		router.Post("/jobs/{id}/cancel", s.handle(brief(s.withJob(s.cancel))))
		router.Get("/jobs/{id}/problem", s.handle(brief(s.withJob(s.problem))))
		router.Get("/jobs/{id}/files", s.handle(brief(s.withJob(s.listFiles))))
		router.Get("/jobs/{id}/files/{name}", s.handle(s.withJob(s.file)))
		router.Post("/jobs/{id}/what-if", s.handle(s.withJob(s.whatIf)))
		router.Get("/jobs/{id}/report", s.handle(brief(s.withJob(s.report))))
		router.Get("/jobs/{id}/curves.csv", s.handle(brief(s.withJob(s.curves))))
		router.Get("/jobs/{id}/runs.csv", s.handle(s.withJob(s.runs)))
		router.Post("/validate", s.handle(s.validate))
		router.Post("/page/check", s.handle(s.check))
		router.Get("/page/results/{id}", s.handle(brief(s.withJob(s.fragment))))
	})
	router.Get("/", s.handle(asset("index.html")))
	router.Get("/docs", s.handle(asset("docs.html")))
	router.Get("/page/assets/{name}", s.handle(asset("")))
	router.Get("/openapi.yaml", s.handle(specification))
	s.operations(router)
	return router
}

// router returns one without routes.
func (s *server) router() chi.Router {
	router := chi.NewRouter()
	router.Use(s.observed(), s.paced, routeFileNames, middleware.GetHead, middleware.SetHeader("X-Content-Type-Options", "nosniff"))
	router.Use(middleware.SetHeader("Content-Security-Policy", web.Policy), middleware.SetHeader("Referrer-Policy", "no-referrer"))
	router.NotFound(s.handle(func(http.ResponseWriter, *http.Request) error {
		return refuse(http.StatusNotFound, "not_found", "there is no such route; /openapi.yaml lists them")
	}))
	router.MethodNotAllowed(s.handle(func(w http.ResponseWriter, r *http.Request) error {
		var allowed []string
		for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodDelete} {
			if router.Match(chi.NewRouteContext(), method, cmp.Or(chi.RouteContext(r.Context()).RoutePath, r.URL.Path)) {
				allowed = append(allowed, method)
			}
		}
		w.Header().Set("Allow", strings.Join(allowed, ", "))
		return refuse(http.StatusMethodNotAllowed, "method_not_allowed", "this route takes %s", strings.Join(allowed, " or "))
	}))
	return router
}

// handler writes a reply, or returns the error that is to be the reply.
type handler func(http.ResponseWriter, *http.Request) error

func (s *server) handle(h handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		defer func() {
			if cause := recover(); cause != nil {
				s.writeError(w, r, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
			}
		}()
		// A body that is too slow also ends the context, but its client is still there.
		err := h(w, r)
		if _, refused := errors.AsType[*refusal](err); refused || err != nil && !errors.Is(r.Context().Err(), context.Canceled) {
			s.writeError(w, r, err)
		}
	}
}

func writeJSON(w http.ResponseWriter, status int, contentType string, body any) error {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false) // messages quote formulas, and people read them in curl
	if err := encoder.Encode(body); err != nil {
		return err
	}
	write(w, status, contentType, []byte(text.String()))
	return nil
}

func write(w http.ResponseWriter, status int, contentType string, body []byte) {
	w.Header().Set("Content-Type", contentType)
	w.WriteHeader(status)
	_, _ = w.Write(body) // the client has gone, and there is nobody to tell
}

const jsonType = "application/json"
