package api_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/pfbound/pfbound/api"
	"github.com/pfbound/pfbound/internal/service/job"
	"github.com/pfbound/pfbound/internal/service/store"
)

// flood is a body that never ends, and counts what is read of it.
type flood struct{ read int }

func (f *flood) Read(p []byte) (int, error) {
	f.read += copy(p, strings.Repeat(" ", len(p)))
	return len(p), nil
}

// allocated returns the bytes that work allocates, if no other test runs.
func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestABodyPastALimitIsNotReadOn(t *testing.T) {
	c := serveWith(t, store.Config{Dir: t.TempDir()}, job.Config{}, api.Config{MaxProblem: 1 << 10, MaxFile: 1 << 20, MaxBody: 3 << 20})
	const form, file = "multipart/form-data; boundary=b", "\r\n--b\r\nContent-Disposition: form-data; name=files; filename=%d\r\n\r\n%s"
	full := strings.Repeat("1", 1<<20)
	for _, test := range []struct {
		kind, start string
		length      int64
		mentions    string
		mostRead    int
	}{
		{"application/json", "", -1, "the problem is larger than 1 KiB", 2 << 10},
		{"application/json", "", 1 << 40, "the problem is larger than 1 KiB", 0},
		{form, "--b\r\nContent-Disposition: form-data; name=problem\r\n\r\n", -1, "the problem is larger than 1 KiB", 8 << 10},
		{form, fmt.Sprintf(file, 1, ""), -1, "the file 1 is larger than 1 MiB", 1<<20 + 8<<10},
		{form, fmt.Sprintf(file+file+file, 1, full, 2, full, 3, ""), -1, "its files are larger than 3 MiB", 1 << 20},
		{form, "", 1 << 40, "its files are larger than 3 MiB", 0},
	} {
		rest, got := &flood{}, httptest.NewRecorder()
		request := httptest.NewRequestWithContext(t.Context(), post, "http://localhost/jobs", io.MultiReader(strings.NewReader(test.start), rest))
		request.Header.Set("Content-Type", test.kind)
		request.ContentLength = test.length
		bytes := allocated(func() { c.handler.ServeHTTP(got, request) })
		if got.Code != 413 || !strings.Contains(got.Body.String(), test.mentions) || rest.read > test.mostRead || bytes > 4<<20 {
			t.Errorf("%s: got %d %s, after reading %d bytes and allocating %d", test.mentions, got.Code, got.Body, rest.read, bytes)
		}
	}
}

func TestAJobThatWouldNeedTooMuchMemoryIsRefused(t *testing.T) {
	c := serveWith(t, store.Config{Dir: t.TempDir()}, job.Config{Cores: 8, MaxMemory: 512 << 20}, api.Config{})
	long := `{"processes": {"w": {"type": "white_noise", "s0": 1}}, "failure": "x^3 > 1",
		"model": {"type": "ode", "states": {"x": {"rate": "w - x^3"}}, "time": {"duration": 200, "step": 0.01}}}`
	c.call(200, post, "/validate", simple("x > 3", ""))
	for _, path := range []string{"/jobs", "/validate"} {
		var got reply
		if bytes := allocated(func() { got = c.call(422, post, path, long) }); bytes > 32<<20 || !strings.Contains(string(got.body), "this server's limit is 512 MiB") {
			t.Errorf("got %s, after allocating %d bytes", got.body, bytes)
		}
	}
}

func TestAFullQueueIsRefusedForItsOwnerAlone(t *testing.T) {
	t.Parallel()
	c, problem := serveWith(t, store.Config{Dir: t.TempDir()}, job.Config{MaxQueued: 2}, api.Config{Tokens: tokens()}), simple("x > 3", "")
	c.call(202, post, "/jobs", problem, authorization, first)
	last := c.job(202, post, "/jobs", problem, authorization, first)
	if got := c.call(429, post, "/jobs", problem, authorization, first); got.header.Get("Retry-After") == "" || !strings.Contains(string(got.body), "queue_full") {
		t.Errorf("got %v %s", got.header, got.body)
	}
	c.call(202, post, "/jobs", problem, authorization, second)
	c.call(200, post, "/jobs/"+last.ID+"/cancel", "", authorization, first)
	c.call(202, post, "/jobs", problem, authorization, first)
}

func TestSlowClientsAreCutOff(t *testing.T) {
	t.Parallel()
	c := serveWith(t, store.Config{Dir: t.TempDir()}, job.Config{}, api.Config{ClientTimeout: 300 * time.Millisecond})
	for name, send := range map[string]func(net.Conn){
		"stalls": func(net.Conn) {},
		"trickles": func(conn net.Conn) {
			for err := error(nil); err == nil; time.Sleep(50 * time.Millisecond) {
				_, err = conn.Write([]byte(" "))
			}
		},
	} {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(c.url, "http://"))
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprint(conn, "POST /jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000000\r\n\r\n{")
		go send(conn)
		if status, _ := bufio.NewReader(conn).ReadString('\n'); !strings.Contains(status, http.StatusText(http.StatusRequestTimeout)) {
			t.Errorf("a client that %s gets %q", name, status)
		}
		_ = conn.Close()
	}
	// A wait is no stall.
	if got := c.job(202, post, "/jobs?wait=1s", simple("x > 3", "")); got.State != store.Queued {
		t.Errorf("got %+v", got)
	}
}

func TestAClientThatTakesNoReplyIsCutOff(t *testing.T) {
	t.Parallel()
	c, closed := serveWith(t, store.Config{Dir: t.TempDir()}, job.Config{}, api.Config{ClientTimeout: 2 * time.Second}), make(chan struct{})
	const padding = 2 << 20
	id := c.job(202, post, "/jobs", "{"+strings.Repeat(" ", padding)+simple("x > 3", "")[1:]).ID
	server := httptest.NewUnstartedServer(c.handler)
	server.Config.ConnState = func(conn net.Conn, state http.ConnState) {
		if tcp, _ := conn.(*net.TCPConn); state == http.StateNew {
			_ = tcp.SetWriteBuffer(32 << 10) // or the system would take the whole reply
		} else if state == http.StateClosed {
			close(closed)
		}
	}
	server.Start()
	defer server.Close()
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", server.Listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	fmt.Fprintf(conn, "GET /jobs/%s/problem HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n", id)
	<-closed
	if got, _ := io.ReadAll(conn); !strings.HasPrefix(string(got), "HTTP/1.1 200") || len(got) > padding {
		t.Errorf("got %d bytes: %.100s", len(got), got)
	}
}
