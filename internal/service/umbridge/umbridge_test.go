package umbridge_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/service/umbridge"
	mock "github.com/pfbound/pfbound/internal/service/umbridge/umbridgetest"
)

var (
	spec  = external.Spec{Name: "forward", Config: []byte(`{"level": 2}`), Inputs: []int{2, 1}, Outputs: 1}
	input = []float64{1, 2, 4}
)

func always() bool { return true }

func open(t *testing.T, server *mock.Server, adjust func(*umbridge.Settings)) external.Model {
	t.Helper()
	model, err := server.Servers(t, adjust)["fem"].Open(t.Context(), spec)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func answer(status int, body string) func(http.ResponseWriter, mock.Call) {
	return func(w http.ResponseWriter, _ mock.Call) {
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}
}

// until answers badly so many times, and then well.
func until(times int, bad func(http.ResponseWriter, mock.Call)) func(http.ResponseWriter, mock.Call) {
	return func(w http.ResponseWriter, call mock.Call) {
		if call.Repeat < times {
			bad(w, call)
		} else if call.Config["level"] == 2.0 {
			mock.Reply(w, call.Input[0]+call.Input[1]+call.Input[2])
		}
	}
}

func hangUp(http.ResponseWriter, mock.Call) { panic(http.ErrAbortHandler) }

func outcome(run external.Run, err error) string {
	if e, ok := errors.AsType[*external.Error](err); ok {
		return e.Code + ": " + e.Message
	}
	return fmt.Sprint(run.Output, " in ", run.Calls, ", ", run.Crash, err)
}

func TestReplies(t *testing.T) {
	t.Parallel()
	for want, evaluate := range map[string]func(http.ResponseWriter, mock.Call){
		"[7] in 1, <nil>":    until(0, nil),
		"[NaN] in 1, <nil>":  answer(200, `{"output": [[nan]]}`),
		"[-Inf] in 1, <nil>": answer(200, `{"output": [[-inf]]}`),
		"[7] in 3, <nil>":    until(2, answer(500, "oops")),
		"[7] in 2, <nil>":    until(1, hangUp),
		"[7] in 5, <nil>":    until(4, answer(503, "")),

		"[] in 3, status 500, <h1>Traceback x":    answer(500, "<h1>Traceback\n\x00 x"),
		"[] in 3, status 500, ValueError no mesh": answer(500, `{"error": {"type": "ValueError", "message": "no mesh"}}`),
		"[] in 3, status 500, no mesh": func(w http.ResponseWriter, _ mock.Call) {
			w.Header()["EXCEPTION_WHAT"] = []string{"no mesh"}
			w.WriteHeader(http.StatusInternalServerError)
		},
		"[] in 3, the connection closed without a whole": hangUp,

		"model_unavailable: the model server fem is down: status 502":                   answer(502, ""),
		"model_mismatch: the model server fem returned output vectors of the sizes [2]": answer(200, `{"output": [[1, 2]]}`),
		"of the sizes [1 0] for forward, where it had promised [1]":                     answer(200, `{"output": [[1], []]}`),
		"refuses to run forward: status 500, InvalidOutput":                             answer(500, `{"error": {"type": "InvalidOutput"}}`),
		"refuses to run forward: status 400, InvalidInput too short":                    answer(400, `{"error": {"type": "InvalidInput", "message": "too short"}}`),
		"does not answer /Evaluate as UM-Bridge does: status 200, hello":                answer(200, "hello"),
	} {
		server := mock.Start(t, spec.Inputs, evaluate)
		run, err := open(t, server, func(s *umbridge.Settings) { s.Patience = time.Second }).Run(t.Context(), input, always)
		if calls, _, _ := server.Counts(); !strings.Contains(outcome(run, err), want) || run.Calls != calls {
			t.Errorf("got %s after %d calls, want %s", outcome(run, err), calls, want)
		}
	}
}

func TestARetryNeedsTheBudget(t *testing.T) {
	t.Parallel()
	run, err := open(t, mock.Start(t, spec.Inputs, until(1, answer(500, ""))), nil).Run(t.Context(), input, func() bool { return false })
	if got := outcome(run, err); got != "[] in 1, status 500<nil>" {
		t.Error(got)
	}
}

func TestSlowReplies(t *testing.T) {
	t.Parallel()
	slow := mock.Start(t, spec.Inputs, func(w http.ResponseWriter, _ mock.Call) {
		time.Sleep(400 * time.Millisecond) // longer than the patience with a server that is down
		mock.Reply(w, 1)
	})
	if got := outcome(open(t, slow, nil).Run(t.Context(), input, always)); got != "[1] in 1, <nil>" {
		t.Error(got)
	}
	stuck := mock.Start(t, spec.Inputs, func(_ http.ResponseWriter, call mock.Call) { <-call.Context().Done() })
	model := open(t, stuck, func(s *umbridge.Settings) { s.Timeout, s.Retries = time.Second, 1 })
	if got := outcome(model.Run(t.Context(), input, always)); got != "[] in 2, no reply came within 1s<nil>" {
		t.Error(got)
	}
}

func TestTheLimitHoldsAcrossJobs(t *testing.T) {
	t.Parallel()
	const limit = 3
	var full sync.WaitGroup
	full.Add(limit)
	server := mock.Start(t, spec.Inputs, func(w http.ResponseWriter, call mock.Call) {
		if call.Number < limit { // the first calls wait for each other, and then for one too many
			full.Done()
			full.Wait()
			time.Sleep(50 * time.Millisecond)
		}
		mock.Reply(w, 1)
	})
	fem := server.Servers(t, func(s *umbridge.Settings) { s.Concurrency = limit })["fem"]
	var (
		jobs   sync.WaitGroup
		models []external.Model
	)
	for range 12 {
		model, err := fem.Open(t.Context(), spec)
		if err != nil {
			t.Fatal(err)
		}
		models = append(models, model)
	}
	for _, model := range models {
		jobs.Go(func() {
			if got := outcome(model.Run(t.Context(), input, always)); got != "[1] in 1, <nil>" {
				t.Error(got)
			}
		})
	}
	jobs.Wait()
	if _, _, peak := server.Counts(); peak != limit {
		t.Errorf("%d calls ran at once", peak)
	}
}

func TestCancellationEndsACallAndThoseThatWait(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	server := mock.Start(t, spec.Inputs, func(_ http.ResponseWriter, call mock.Call) {
		cancel()
		<-call.Context().Done()
	})
	model := open(t, server, nil)
	var runs sync.WaitGroup
	for range 4 {
		runs.Go(func() {
			if _, err := model.Run(ctx, input, always); !errors.Is(err, context.Canceled) {
				t.Errorf("got %v", err)
			}
		})
	}
	runs.Wait()
	if calls, _, _ := server.Counts(); calls != 1 {
		t.Errorf("the server got %d calls", calls)
	}
}

func TestARedirectIsNotFollowed(t *testing.T) {
	t.Parallel()
	var reached atomic.Bool
	other := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { reached.Store(true) }))
	defer other.Close()
	server := mock.Start(t, spec.Inputs, func(w http.ResponseWriter, call mock.Call) {
		http.Redirect(w, call.Request, other.URL, http.StatusTemporaryRedirect)
	})
	if got := outcome(open(t, server, nil).Run(t.Context(), input, always)); reached.Load() || !strings.Contains(got, "307 is a redirect") {
		t.Error(got)
	}
}

func TestAServerThatDiesIsDownAndNoCrash(t *testing.T) {
	t.Parallel()
	var server *mock.Server
	server = mock.Start(t, spec.Inputs, func(w http.ResponseWriter, call mock.Call) {
		_ = server.Listener.Close()
		hangUp(w, call)
	})
	model := open(t, server, nil)
	_, dying := model.Run(t.Context(), input, always)
	for _, got := range []string{outcome(external.Run{}, dying), outcome(model.Run(t.Context(), input, always))} {
		if !strings.HasPrefix(got, "model_unavailable: the model server fem is down") || strings.Contains(got, "127.0.0.1") {
			t.Error(got)
		}
	}
}

// resets closes so many connections unread, as a server does while it starts.
type resets struct {
	net.Listener
	left atomic.Int32
}

func (r *resets) Accept() (net.Conn, error) {
	for {
		conn, err := r.Listener.Accept()
		if err != nil || r.left.Add(-1) < 0 {
			return conn, err
		}
		_ = conn.Close()
	}
}

func TestAServerIsWaitedFor(t *testing.T) {
	t.Parallel()
	server := mock.Start(t, spec.Inputs, until(0, nil))
	starting := httptest.NewUnstartedServer(server.Config.Handler)
	listener := &resets{Listener: starting.Listener}
	listener.left.Store(5)
	starting.Listener = listener
	starting.Start()
	defer starting.Close()
	model := open(t, server, func(s *umbridge.Settings) { s.URL, s.Patience = starting.URL+"/", time.Minute })
	if got := outcome(model.Run(t.Context(), input, always)); got != "[7] in 1, <nil>" {
		t.Error(got)
	}
}

func TestOpenChecksTheModel(t *testing.T) {
	t.Parallel()
	server := mock.Start(t, spec.Inputs, nil)
	for want, change := range map[string]func(*external.Spec){
		"has no model forwrad; did you mean forward?":          func(s *external.Spec) { s.Name = "forwrad" },
		"sizes [2 1] for forward, and /model/inputs has [3]":   func(s *external.Spec) { s.Inputs = []int{3} },
		"sizes [1] for forward, and /model/outputs names 2 nu": func(s *external.Spec) { s.Outputs = 2 },
	} {
		wrong := spec
		change(&wrong)
		if _, err := server.Servers(t, nil)["fem"].Open(t.Context(), wrong); !strings.Contains(outcome(external.Run{}, err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	_, err := server.Servers(t, func(s *umbridge.Settings) { s.URL += "/elsewhere" })["fem"].Open(t.Context(), spec)
	if got := outcome(external.Run{}, err); !strings.Contains(got, "refuses /Info: status 404") {
		t.Error(got)
	}
}

// oneWorker serves as Python's server does: a run that hangs blocks all later runs, but not /Info.
func oneWorker(t *testing.T, hangsAt int) *mock.Server {
	return mock.Start(t, spec.Inputs, func(w http.ResponseWriter, call mock.Call) {
		if call.Number >= hangsAt {
			<-call.Context().Done()
			return
		}
		mock.Reply(w, 1)
	})
}

func TestAHungRunThatBlocksTheServerEndsTheJob(t *testing.T) {
	t.Parallel()
	for hangsAt, want := range map[int]struct {
		calls   int
		message string
	}{0: {4, "has answered no run"}, 3: {5, "at the input [3 0 0], and then none at an input that it had answered"}} {
		server := oneWorker(t, hangsAt)
		model := open(t, server, func(s *umbridge.Settings) { s.Timeout = 500 * time.Millisecond })
		var err error
		for i := 0; i < 10 && err == nil; i++ {
			_, err = model.Run(t.Context(), []float64{float64(i), 0, 0}, always)
		}
		got := outcome(external.Run{}, err)
		if calls, _, _ := server.Counts(); calls != want.calls || !strings.HasPrefix(got, "model_unavailable") || !strings.Contains(got, want.message) {
			t.Errorf("after %d calls: %s", calls, got)
		}
	}
}

func TestAHungRunThatBlocksNothingIsACrash(t *testing.T) {
	t.Parallel()
	server := mock.Start(t, spec.Inputs, func(w http.ResponseWriter, call mock.Call) {
		if call.Input[0] < 0 {
			<-call.Context().Done()
		}
		mock.Reply(w, 1)
	})
	model := open(t, server, func(s *umbridge.Settings) { s.Timeout, s.Retries = 500*time.Millisecond, 0 })
	for _, x := range []float64{1, -1, -2} {
		got := outcome(model.Run(t.Context(), []float64{x, 0, 0}, always))
		if x < 0 && got != "[] in 2, no reply came within 500ms<nil>" {
			t.Error(got)
		}
	}
}

// intercept returns the settings of a server that answers one path itself, and leaves the rest to a mock.
func intercept(t *testing.T, server *mock.Server, path string, handler http.HandlerFunc) func(*umbridge.Settings) {
	mux := http.NewServeMux()
	mux.Handle("/", server.Config.Handler)
	mux.Handle(path, handler)
	front := httptest.NewServer(mux)
	t.Cleanup(front.Close)
	return func(s *umbridge.Settings) { s.URL = front.URL }
}

func TestAWholeNumberIsSentWithItsPoint(t *testing.T) {
	t.Parallel()
	server := mock.Start(t, spec.Inputs, nil)
	model := open(t, server, intercept(t, server, "/Evaluate", func(w http.ResponseWriter, r *http.Request) {
		if body, _ := io.ReadAll(r.Body); !strings.Contains(string(body), `"input":[[60.0,2.0e+11],[0.1]],"config":{"level":2}`) {
			t.Errorf("the request is %s", body)
		}
		mock.Reply(w, 1)
	}))
	if _, err := model.Run(t.Context(), []float64{60, 2e11, 0.1}, always); err != nil {
		t.Error(err)
	}
}

func TestAModelThatFailsOnItsSizesIsNotDown(t *testing.T) {
	t.Parallel()
	server := mock.Start(t, spec.Inputs, nil)
	adjust := intercept(t, server, "/InputSizes", func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, "KeyError", http.StatusInternalServerError)
	})
	_, err := server.Servers(t, adjust)["fem"].Open(t.Context(), spec)
	if got := outcome(external.Run{}, err); !strings.HasPrefix(got, "model_mismatch: the model server fem is up, but its model fails on /InputSizes: status 500, KeyError") {
		t.Error(got)
	}
}

func TestNamedInputsGoToTheOnlyModelAsOneVector(t *testing.T) {
	t.Parallel()
	named := external.Spec{Config: spec.Config, Inputs: []int{3}, InputNames: []string{"a", "b", "c"}, Outputs: 1}
	server := mock.Start(t, named.Inputs, until(0, nil))
	model, err := server.Servers(t, nil)["fem"].Open(t.Context(), named)
	if err != nil {
		t.Fatal(err)
	}
	if got := outcome(model.Run(t.Context(), input, always)); got != "[7] in 1, <nil>" {
		t.Error(got)
	}
	twoModels := intercept(t, server, "/Info", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"protocolVersion": 1.0, "models": ["coarse", "fine"]}`)
	})
	for want, servers := range map[string]external.Servers{
		"has 2 models, so /model/name must name one; use coarse or fine": server.Servers(t, twoModels),
		`named inputs form one vector; use "type": "umbridge"`:           mock.Start(t, spec.Inputs, nil).Servers(t, nil),
	} {
		if _, err := servers["fem"].Open(t.Context(), named); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
