package api

import (
	"context"
	"net/http"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/pfbound/pfbound"
	"github.com/pfbound/pfbound/internal/service/store"
)

// Operations returns the handler for a worker, which has only the routes that operators need.
func Operations(db *store.Store, config Config) http.Handler {
	s := newServer(nil, db, config)
	router := s.router()
	s.operations(router)
	return router
}

func (s *server) operations(router chi.Router) {
	router.Get("/healthz", s.handle(healthy))
	router.Get("/readyz", s.handle(s.ready))
	router.Get("/metrics", promhttp.HandlerFor(s.Metrics, promhttp.HandlerOpts{MaxRequestsInFlight: 4}).ServeHTTP)
}

func healthy(w http.ResponseWriter, _ *http.Request) error {
	return writeJSON(w, http.StatusOK, jsonType, map[string]string{"status": "ok"})
}

func (s *server) ready(w http.ResponseWriter, r *http.Request) error {
	ctx, cancel := context.WithTimeout(r.Context(), 2*time.Second)
	defer cancel()
	if err := s.store.Ping(ctx); err != nil {
		return unavailable()
	}
	return healthy(w, r)
}

func specification(w http.ResponseWriter, _ *http.Request) error {
	write(w, http.StatusOK, "application/yaml", []byte(pfbound.OpenAPI))
	return nil
}
