package api

import (
	"context"
	"crypto/sha256"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"github.com/rs/cors"

	"github.com/pfbound/pfbound/internal/text/suggest"
)

// Tokens gives the name that a secret stands for. It holds digests, so that the time of a look-up
// tells nothing of a secret.
type Tokens map[[sha256.Size]byte]string

// Add reports false if the secret stands for another name already.
func (t Tokens) Add(name, secret string) bool {
	digest := sha256.Sum256([]byte(secret))
	if other, taken := t[digest]; taken && other != name {
		return false
	}
	t[digest] = name
	return true
}

// visit is what is known of a request, for its handler and for the log.
type visit struct{ id, owner, job string }

type visitKey struct{}

func visitOf(ctx context.Context) *visit {
	v, _ := ctx.Value(visitKey{}).(*visit)
	return v
}

// authenticated lets a request through only with a token, if the server has any, and notes whose it is.
func (s *server) authenticated(next http.Handler) http.Handler {
	if len(s.Tokens) == 0 {
		return next
	}
	return s.handle(func(w http.ResponseWriter, r *http.Request) error {
		scheme, secret, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		name, known := s.Tokens[sha256.Sum256([]byte(strings.TrimSpace(secret)))]
		switch {
		case !strings.EqualFold(scheme, "Bearer"):
			w.Header().Set("WWW-Authenticate", `Bearer realm="pfbound"`)
			return refuse(http.StatusUnauthorized, "unauthorized", "this server wants a token; send the header Authorization: Bearer SECRET")
		case !known:
			w.Header().Set("WWW-Authenticate", `Bearer realm="pfbound", error="invalid_token"`)
			return refuse(http.StatusUnauthorized, "unauthorized", "the token is not known here; send the secret alone, without NAME=")
		}
		visitOf(r.Context()).owner = name
		next.ServeHTTP(w, r)
		return nil
	})
}

// guarded keeps web pages away from a server that has no tokens. A page could post to it from
// another site, or point a name of its own at the server's address and then read the replies.
func (s *server) guarded(next http.Handler) http.Handler {
	if len(s.Tokens) > 0 {
		return next
	}
	protection := http.NewCrossOriginProtection()
	return s.handle(func(w http.ResponseWriter, r *http.Request) error {
		if !s.answersTo(r.Host) {
			return refuse(http.StatusForbidden, "foreign_host", "this server has no tokens, and so does not answer to the name %s; "+
				"use localhost, or start it with --allowed-host or --token", suggest.Excerpt(r.Host))
		}
		if !slices.Contains(s.Origins, r.Header.Get("Origin")) && protection.Check(r) != nil {
			return refuse(http.StatusForbidden, "cross_site_request", "a page of another site may not write here; start the server with --cors-origin to allow one")
		}
		next.ServeHTTP(w, r)
		return nil
	})
}

// answersTo reports whether a Host header is one that no stranger can point at this server.
func (s *server) answersTo(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	host = strings.ToLower(strings.TrimSuffix(strings.Trim(host, "[]"), "."))
	if address, err := netip.ParseAddr(host); err == nil && (s.Exposed || address.IsLoopback()) {
		return true
	}
	// No browser leaves the header out, but the probes of load balancers do.
	return host == "" || host == "localhost" || slices.ContainsFunc(s.Hosts, func(allowed string) bool { return strings.EqualFold(allowed, host) })
}

// crossOrigin lets the pages of the configured origins call the API.
func (s *server) crossOrigin(next http.Handler) http.Handler {
	if len(s.Origins) == 0 {
		return next
	}
	return cors.New(cors.Options{
		AllowedOrigins: s.Origins,
		AllowedMethods: []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodDelete},
		AllowedHeaders: []string{"Authorization", "Content-Type", "Idempotency-Key", requestID},
		ExposedHeaders: []string{"Location", "Retry-After", requestID},
		MaxAge:         600,
	}).Handler(next)
}
