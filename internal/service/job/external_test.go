package job_test

import (
	"encoding/json"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/service/job"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
	mock "github.com/pfbound/pfbound/internal/service/umbridge/umbridgetest"
	"github.com/pfbound/pfbound/internal/solve"
)

const wrapped = `{
	"variables": {"x": {"distribution": "normal", "mean": [0, 1], "std": 1}, "y": {"distribution": "normal", "mean": 0, "std": 1}},
	"model": {"type": "umbridge", "server": "fem", "name": "forward", "inputs": [["x", "y"]], "outputs": ["z"]},
	"failure": "z > 5", "analysis": {"curve_points": 0}}`

// evaluate crashes for good far out, and once at every seventh input.
func evaluate(w http.ResponseWriter, call mock.Call) {
	if x, y := call.Input[0], call.Input[1]; x < -6 || call.Repeat == 0 && int(1000*x)%7 == 1 {
		w.WriteHeader(http.StatusInternalServerError)
	} else {
		mock.Reply(w, x+y)
	}
}

// stalling is evaluate, but for one call that tells of its arrival and is never answered.
func stalling(t *testing.T, number int) (server *mock.Server, stalled <-chan struct{}) {
	arrived := make(chan struct{})
	return mock.Start(t, []int{2}, func(w http.ResponseWriter, call mock.Call) {
		if call.Number != number {
			evaluate(w, call)
			return
		}
		close(arrived)
		<-call.Context().Done()
	}), arrived
}

func (p process) submitWrapped() string {
	p.t.Helper()
	task, err := p.Prepare([]byte(wrapped), nil)
	if err != nil {
		p.t.Fatal(err)
	}
	return p.submit(task)
}

func (p process) result(id string) (r solve.Result) {
	p.t.Helper()
	if err := json.Unmarshal(p.expect(id, patience, store.Succeeded).Result, &r); err != nil {
		p.t.Fatal(err)
	}
	return r
}

func TestARestartedJobRepeatsNoRun(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database store.Config) {
		calm := mock.Start(t, []int{2}, evaluate)
		undisturbed := start(t, store.Config{Dir: t.TempDir()}, job.Config{Workers: 1, Servers: calm.Servers(t, nil)})
		want := undisturbed.result(undisturbed.submitWrapped())
		needed, distinct, _ := calm.Counts()
		if int(want.Evaluations) != needed || needed == distinct {
			t.Errorf("%d evaluations for %d calls at %d inputs", want.Evaluations, needed, distinct)
		}

		server, stalled := stalling(t, needed/2)
		config := job.Config{Workers: 1, Servers: server.Servers(t, nil)}
		first := start(t, database, config)
		id := first.submitWrapped()
		<-stalled
		first.stop()
		got := start(t, database, config).result(id)
		// Only the run that was under way is made again, with the calls that it had taken.
		if calls, inputs, _ := server.Counts(); inputs != distinct || calls > needed+3 || !reflect.DeepEqual([]any{got.Lower, got.Upper}, []any{want.Lower, want.Upper}) {
			t.Errorf("%d calls at %d inputs give %+v, want %d at %d to give %+v", calls, inputs, got, needed, distinct, want)
		}

		if err := first.Delete(t.Context(), id); err != nil {
			t.Fatal(err)
		}
		if runs, err := first.db.Journal(id).Load(t.Context()); err != nil || len(runs) > 0 {
			t.Errorf("%d runs outlive their job: %v", len(runs), err)
		}
	})
}

func TestCancellingAJobEndsItsCalls(t *testing.T) {
	t.Parallel()
	server, stalled := stalling(t, 10)
	p := start(t, store.Config{Dir: t.TempDir()}, job.Config{Workers: 1, Servers: server.Servers(t, nil)})
	id := p.submitWrapped()
	<-stalled
	if _, err := p.Cancel(t.Context(), id); err != nil {
		t.Fatal(err)
	}
	p.expect(p.submit(task(t, quick)), patience, store.Succeeded) // the only worker is free again
	if calls, _, _ := server.Counts(); calls != 11 {
		t.Errorf("the server got %d calls", calls)
	}
}

func TestAServerThatIsDownFailsTheJob(t *testing.T) {
	t.Parallel()
	var server *mock.Server
	server = mock.Start(t, []int{2}, func(w http.ResponseWriter, call mock.Call) {
		if evaluate(w, call); call.Number == 15 {
			_ = server.Listener.Close()
		}
	})
	p := start(t, store.Config{Dir: t.TempDir()}, job.Config{Workers: 1, Servers: server.Servers(t, nil)})
	for range 2 { // in mid-job, and from the start
		if got := p.expect(p.submitWrapped(), patience, store.Failed).Error; got.Code != "model_unavailable" || !strings.Contains(got.Message, "fem is down") {
			t.Errorf("the error is %+v", got)
		}
	}
}
