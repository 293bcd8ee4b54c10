// Package umbridgetest serves a model on loopback, for tests.
package umbridgetest

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/service/umbridge"
)

// Call is a request to /Evaluate.
type Call struct {
	*http.Request
	Input  []float64 // all vectors, end to end
	Config map[string]any
	Number int // of calls before it
	Repeat int // and of those with the same input
}

// Server has one model, which is named forward and returns one number.
type Server struct {
	*httptest.Server

	mu            sync.Mutex
	calls         map[string]int
	total         int
	running, peak int
}

// Start serves a model with input vectors of the given sizes until the test ends.
func Start(t *testing.T, sizes []int, evaluate func(http.ResponseWriter, Call)) *Server {
	t.Helper()
	s, mux := &Server{calls: map[string]int{}}, http.NewServeMux()
	inputs, _ := json.Marshal(sizes)
	for pattern, reply := range map[string]string{
		"GET /Info":         `{"protocolVersion": 1.0, "models": ["forward"]}`,
		"POST /ModelInfo":   `{"support": {"Evaluate": true, "Gradient": false}}`,
		"POST /InputSizes":  fmt.Sprintf(`{"inputSizes": %s}`, inputs),
		"POST /OutputSizes": `{"outputSizes": [1]}`,
	} {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, reply) })
	}
	mux.HandleFunc("POST /Evaluate", func(w http.ResponseWriter, r *http.Request) {
		var body struct {
			Input  [][]float64
			Config map[string]any
		}
		if err := json.NewDecoder(r.Body).Decode(&body); err != nil {
			return // the client has gone
		}
		if !slices.EqualFunc(body.Input, sizes, func(vector []float64, size int) bool { return len(vector) == size }) {
			t.Errorf("the input is %v", body.Input)
		}
		call := s.begin(Call{Request: r, Input: slices.Concat(body.Input...), Config: body.Config})
		defer s.end()
		evaluate(w, call)
	})
	s.Server = httptest.NewServer(mux)
	t.Cleanup(s.Close)
	return s
}

func (s *Server) begin(call Call) Call {
	s.mu.Lock()
	defer s.mu.Unlock()
	key := external.Key(call.Input)
	call.Number, call.Repeat = s.total, s.calls[key]
	s.total, s.calls[key], s.running = s.total+1, call.Repeat+1, s.running+1
	s.peak = max(s.peak, s.running)
	return call
}

func (s *Server) end() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.running--
}

// Counts returns the calls so far, their distinct inputs, and the most that ran at once.
func (s *Server) Counts() (calls, inputs, peak int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.total, len(s.calls), s.peak
}

// Servers returns the server under the name fem, with short waits and the settings that adjust makes.
func (s *Server) Servers(t *testing.T, adjust func(*umbridge.Settings)) external.Servers {
	t.Helper()
	settings := umbridge.Defaults
	if settings.URL, settings.Backoff, settings.Patience = s.URL, time.Millisecond, 200*time.Millisecond; adjust != nil {
		adjust(&settings)
	}
	server, err := umbridge.NewServer("fem", settings)
	if err != nil {
		t.Fatal(err)
	}
	return external.Servers{"fem": server}
}

// Reply returns a number, as Python's server would print it.
func Reply(w http.ResponseWriter, x float64) {
	if math.IsNaN(x) {
		fmt.Fprint(w, `{"output": [[nan]]}`)
	} else {
		fmt.Fprintf(w, `{"output": [[%v]]}`, x)
	}
}
