package remote

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
)

const maxRedirects = 10

func (s *Server) authorize(_ context.Context, request *http.Request) error {
	if s.token != "" {
		request.Header.Set("Authorization", "Bearer "+s.token)
	}
	return nil
}

// owns reports whether an address has the server's own scheme, host and port.
func (s *Server) owns(address *url.URL) bool {
	return address.Scheme == s.base.Scheme && strings.EqualFold(address.Host, s.base.Host)
}

// checkRedirect is stricter than net/http, which would pass the token on to a
// subdomain, to another port, and from HTTPS to HTTP.
func (s *Server) checkRedirect(request *http.Request, via []*http.Request) error {
	if len(via) >= maxRedirects {
		return http.ErrUseLastResponse
	}
	if !s.owns(request.URL) {
		request.Header.Del("Authorization")
	}
	return nil
}

// unauthorized words a 401 from an address.
func (s *Server) unauthorized(from *url.URL) string {
	switch {
	case s.token == "":
		return "the server needs a token; give it with --token or --token-file"
	case !s.owns(from):
		return fmt.Sprintf("the server redirects to %s://%s, which needs a token; yours goes only to the address in --server", from.Scheme, from.Host)
	}
	return "the server does not accept the token; give the secret alone, without its name"
}

// conceal keeps the token out of a message, in case a server or its proxy has quoted it.
func (s *Server) conceal(err error) error {
	if s.token == "" || !strings.Contains(err.Error(), s.token) {
		return err
	}
	return errors.New(strings.ReplaceAll(err.Error(), s.token, "[token]"))
}
