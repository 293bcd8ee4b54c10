package api

import (
	"cmp"
	"context"
	"crypto/rand"
	"log/slog"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

const requestID = "X-Request-Id"

// plainID is what a proxy's request id must look like to be kept.
var plainID = regexp.MustCompile(`^[\w.-]{1,64}$`)

// observed gives each request an id, a line in the log and a place in the metrics. Neither gets
// a header, a query or a path, in any of which a client may have put a secret.
func (s *server) observed() func(http.Handler) http.Handler {
	factory := promauto.With(s.Metrics)
	requests := factory.NewCounterVec(prometheus.CounterOpts{Name: "pfbound_http_requests_total", Help: "Requests that were answered."}, []string{"method", "route", "status"})
	durations := factory.NewHistogramVec(prometheus.HistogramOpts{
		Name: "pfbound_http_request_duration_seconds", Help: "How long they took, with any wait.", Buckets: prometheus.ExponentialBuckets(0.001, 4, 10),
	}, []string{"method", "route"})
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			v, began, reply := &visit{id: r.Header.Get(requestID)}, time.Now(), middleware.NewWrapResponseWriter(w, r.ProtoMajor)
			if !plainID.MatchString(v.id) {
				v.id = strings.ToLower(rand.Text()[:16])
			}
			w.Header().Set(requestID, v.id)
			ctx := context.WithValue(r.Context(), visitKey{}, v)
			next.ServeHTTP(reply, r.WithContext(ctx))

			const clientGone = 499 // as nginx has it
			method, route, status := r.Method, cmp.Or(chi.RouteContext(ctx).RoutePattern(), "other"), cmp.Or(reply.Status(), clientGone)
			if !slices.Contains([]string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodDelete, http.MethodOptions}, method) {
				method = "other"
			}
			requests.WithLabelValues(method, route, strconv.Itoa(status)).Inc()
			durations.WithLabelValues(method, route).Observe(time.Since(began).Seconds())
			level := slog.LevelInfo
			if status == http.StatusOK && slices.Contains([]string{"/healthz", "/readyz", "/metrics"}, route) {
				level = slog.LevelDebug
			}
			s.logFor(ctx).Log(ctx, level, "request", "method", method, "route", route, "status", status, "seconds", time.Since(began).Seconds(), "client", r.RemoteAddr)
		})
	}
}

// logFor returns the log for what happens in a request.
func (s *server) logFor(ctx context.Context) *slog.Logger {
	v := visitOf(ctx)
	log := s.Logger.With("request", v.id)
	if v.owner != "" {
		log = log.With("owner", v.owner)
	}
	if v.job != "" {
		log = log.With("job", v.job)
	}
	return log
}
