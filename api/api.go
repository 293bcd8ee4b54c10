// Package api is pfbound's HTTP interface, which openapi.yaml describes.
package api

import (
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

	"github.com/pfbound/pfbound"
	"github.com/pfbound/pfbound/internal/job"
	"github.com/pfbound/pfbound/internal/store"
)

type server struct {
	jobs  *job.Service
	store *store.Store
	log   *slog.Logger
}

// New returns the handler for every route.
func New(jobs *job.Service, db *store.Store, log *slog.Logger) http.Handler {
	s := &server{jobs, db, log}
	router := chi.NewRouter()
	router.Use(middleware.GetHead, middleware.SetHeader("X-Content-Type-Options", "nosniff"))

	router.Post("/jobs", s.handle(s.submit))
	router.Get("/jobs", s.handle(s.list))
	router.Get("/jobs/{id}", s.handle(withID(s.get)))
	router.Delete("/jobs/{id}", s.handle(withID(s.delete)))
	router.Post("/jobs/{id}/cancel", s.handle(withID(s.cancel)))
	router.Get("/jobs/{id}/problem", s.handle(withID(s.problem)))
	router.Post("/validate", s.handle(s.validate))
	router.Get("/healthz", s.handle(healthy))
	router.Get("/readyz", s.handle(s.ready))
	router.Get("/openapi.yaml", s.handle(specification))

	router.NotFound(s.handle(func(http.ResponseWriter, *http.Request) error {
		return refuse(http.StatusNotFound, "not_found", "there is no such route; /openapi.yaml lists them")
	}))
	router.MethodNotAllowed(s.handle(func(w http.ResponseWriter, r *http.Request) error {
		var allowed []string
		for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodDelete} {
			if router.Match(chi.NewRouteContext(), method, r.URL.Path) {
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
		if err := h(w, r); err != nil && !errors.Is(r.Context().Err(), context.Canceled) {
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

func healthy(w http.ResponseWriter, _ *http.Request) error {
	return writeJSON(w, http.StatusOK, jsonType, map[string]string{"status": "ok"})
}

func (s *server) ready(w http.ResponseWriter, r *http.Request) error {
	ctx, cancel := context.WithTimeout(r.Context(), 2*time.Second)
	defer cancel()
	if err := s.store.Ping(ctx); err != nil {
		s.log.Warn("the database does not answer", "error", err)
		return refuse(http.StatusServiceUnavailable, "unavailable", "the database does not answer")
	}
	return healthy(w, r)
}

func specification(w http.ResponseWriter, _ *http.Request) error {
	write(w, http.StatusOK, "application/yaml", []byte(pfbound.OpenAPI))
	return nil
}
