// Package umbridge calls models by the protocol UM-Bridge 1.0 (Seelinger et al., "UM-Bridge:
// Uncertainty quantification and modeling bridge", 2023).
//
// It tells a run that crashed, which is a fact about the input, from a server that is down
// or refuses the request, which ends the job. No message holds the server's address.
package umbridge

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"os"
	"sync/atomic"
	"time"
)

// Settings say where a server is, and how to treat it.
type Settings struct {
	URL         string
	Concurrency int           // calls under way at once, from all jobs of this process
	Timeout     time.Duration // of one call
	Retries     int           // of a call that fails
	// Backoff is the wait before the first retry, and doubles with each further one.
	// Patience is how long a server may be out of reach before it counts as down.
	Backoff, Patience time.Duration
}

// Defaults suit a server that runs one model at a time, as most do.
var Defaults = Settings{Concurrency: 1, Timeout: time.Hour, Retries: 2, Backoff: 25 * time.Millisecond, Patience: 15 * time.Second}

// Server is an external.Server.
type Server struct {
	Settings
	name   string
	base   *url.URL
	client *http.Client
	slots  chan struct{}
}

// NewServer returns the server that problems know by a name. It makes no call.
func NewServer(name string, settings Settings) (*Server, error) {
	base, err := url.Parse(settings.URL)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Hostname() == "" {
		return nil, fmt.Errorf("the address of the model server %s must be a URL such as http://localhost:4242", name)
	}
	return &Server{Settings: settings, name: name, base: base, slots: make(chan struct{}, settings.Concurrency), client: &http.Client{
		// Neither a proxy nor a redirect may lead to a host that the operator did not name. A
		// connection that is kept can close under a request, which then may or may not have run.
		Transport:     &http.Transport{DisableKeepAlives: true, DialContext: (&net.Dialer{Timeout: settings.Patience}).DialContext},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

// maxReply bounds what is read of a reply.
const maxReply = 4 << 20

// reply is the outcome of one request.
type reply struct {
	sent   bool // the server has had the whole request
	status int  // 0 if no whole reply came
	body   []byte
	err    error // why not

	timedOut  bool   // the server had the request, and no whole reply came in time
	exception string // the header in which the C++ server puts the text of an exception
}

// send makes one request, with a body by POST. It waits for one of the server's slots.
func (s *Server) send(ctx context.Context, path string, body []byte, timeout time.Duration) (r reply) {
	select {
	case s.slots <- struct{}{}:
		defer func() { <-s.slots }()
	case <-ctx.Done():
		return reply{err: ctx.Err()}
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	var sent atomic.Bool
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{WroteRequest: func(info httptrace.WroteRequestInfo) { sent.Store(info.Err == nil) }})
	method := http.MethodPost
	if body == nil {
		method = http.MethodGet
	}
	request, err := http.NewRequestWithContext(ctx, method, s.base.JoinPath(path).String(), bytes.NewReader(body))
	if err != nil {
		return reply{err: err}
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := s.client.Do(request)
	if err == nil {
		defer response.Body.Close()
		if body, err = io.ReadAll(io.LimitReader(response.Body, maxReply)); err == nil {
			return reply{sent: true, status: response.StatusCode, body: body, exception: response.Header.Get("EXCEPTION_WHAT")}
		}
	}
	return reply{sent: sent.Load(), err: cause(err, timeout), timedOut: sent.Load() && errors.Is(err, context.DeadlineExceeded)}
}

// cause words why a request got no reply, without the address that err holds.
func cause(err error, timeout time.Duration) error {
	system, ofSystem := errors.AsType[*os.SyscallError](err)
	_, ofName := errors.AsType[*net.DNSError](err)
	switch {
	case ofName:
		return errors.New("its host name was not found")
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("no reply came within %v", timeout)
	case ofSystem:
		return system.Err
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the connection closed without a whole reply")
	}
	return errors.New("no HTTP connection could be made; the scheme, the port or the certificate may be wrong")
}

// busy reports whether the reply is that of a gateway, or of a server that takes no work now.
func (r reply) busy() bool {
	return r.status == http.StatusTooManyRequests || http.StatusBadGateway <= r.status && r.status <= http.StatusGatewayTimeout
}

// pause waits before the retry of the given number, and returns the error of ctx.
func (s *Server) pause(ctx context.Context, retry int) error {
	select {
	case <-time.After(min(s.Backoff<<min(retry, 10), s.Patience/4)):
	case <-ctx.Done():
	}
	return ctx.Err()
}
