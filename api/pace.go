package api

import (
	"io"
	"net/http"
	"time"
)

// leastRate is the bytes a second that a client must keep up, beyond its ClientTimeout.
const leastRate = 8 << 10

// paced ends a request whose body stalls or trickles. No one deadline would do, as an upload
// may rightly take an hour, and a wait ten minutes.
func (s *server) paced(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ContentLength != 0 {
			body := &pacedBody{r.Body, http.NewResponseController(w), s.ClientTimeout, time.Now().Add(s.ClientTimeout)}
			_ = body.connection.SetReadDeadline(body.due) // it also holds for a body that is refused unread
			r = r.WithContext(r.Context())                // a copy, since the server looks at its own Body
			r.Body = body
		}
		next.ServeHTTP(pacedReply{w, s.ClientTimeout}, r)
	})
}

type pacedBody struct {
	io.ReadCloser
	connection *http.ResponseController
	timeout    time.Duration
	due        time.Time // each byte puts it off, but never to more than timeout from now
}

func (b *pacedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	if b.due = b.due.Add(time.Duration(n) * time.Second / leastRate); time.Until(b.due) > b.timeout {
		b.due = time.Now().Add(b.timeout)
	}
	if err == nil { // at the end of the body the server lifts the deadline
		_ = b.connection.SetReadDeadline(b.due) // a connection that has none is a test's
	}
	return n, err
}

// pacedReply gives a client the same time to take each part of a reply.
type pacedReply struct {
	http.ResponseWriter
	timeout time.Duration
}

func (w pacedReply) Write(p []byte) (written int, err error) {
	const part = 64 << 10
	for {
		_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now().Add(w.timeout)) // a connection that has none is a test's
		n, err := w.ResponseWriter.Write(p[written:min(written+part, len(p))])
		if written += n; err != nil || written == len(p) {
			return written, err
		}
	}
}

// Unwrap is for http.ResponseController.
func (w pacedReply) Unwrap() http.ResponseWriter { return w.ResponseWriter }
