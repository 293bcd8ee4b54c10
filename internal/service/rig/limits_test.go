//go:build unix

package rig_test

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/pfbound/pfbound/internal/service/store"
)

// The packages test each limit in depth. This shows that its flag reaches it.
func TestEachLimitIsASetting(t *testing.T) {
	s := newService(t, false, strings.Fields(`--listen 127.0.0.1:0 --max-problem 1KiB --max-file 2KiB --max-body 8KiB
		--max-queued 1 --max-job-memory 200MiB --client-timeout 2s --max-job-time 300ms --keep-jobs 5s`)...)
	client := must(s.start("serve", "--workers", "0", "--data", t.TempDir()).Ready())(t)
	const (
		form, file = "multipart/form-data; boundary=b", "--b\r\nContent-Disposition: form-data; name=files; filename=K\r\n\r\n"
		long       = `{"processes": {"w": {"type": "white_noise", "s0": 1}}, "failure": "abs(displacement) > 1", "analysis": {"estimator": "subset"},
			"model": {"type": "oscillator", "mass": 1, "stiffness": 1, "damping_ratio": 0.1, "force": "w", "time": {"duration": 200, "step": 0.01}}}`
	)
	must(insist(t.Context(), client, http.MethodPost, "/jobs", []byte(endless)))(t)
	for _, test := range []struct {
		kind, body, mentions string
		status               int
	}{
		{"", strings.Repeat(" ", 2<<10), "larger than 1 KiB", 413},
		{form, file + strings.Repeat(" ", 3<<10) + "\r\n--b--", "larger than 2 KiB", 413},
		{form, strings.Repeat(" ", 9<<10), "larger than 8 KiB", 413},
		{"", long, "limit is 200 MiB", 422},
		{"", endless, "queue_full", 429},
	} {
		if status, err := client.Call(t.Context(), http.MethodPost, "/jobs", []byte(test.body), nil, "Content-Type", test.kind); status != test.status || !strings.Contains(fmt.Sprint(err), test.mentions) {
			t.Errorf("got %d, %v, want a mention of %s", status, err, test.mentions)
		}
	}

	stalled := must(new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(string(client), "http://")))(t)
	defer stalled.Close()
	fmt.Fprint(stalled, "GET /jobs HTTP/1.1\r\nHost: localhost\r\n")
	must(0, stalled.SetReadDeadline(time.Now().Add(time.Minute)))(t)
	if _, err := io.ReadAll(stalled); err != nil {
		t.Errorf("headers that never end keep their connection: %v", err)
	}

	client = must(s.start("serve", "--silence", "5s", "--data", t.TempDir()).Ready())(t)
	job := must(insist(t.Context(), client, http.MethodPost, "/jobs?wait=2m", []byte(endless)))(t)
	if job.State != store.Failed || job.Error.Code != "time_limit" {
		t.Errorf("got %+v", job)
	}
	status := http.StatusOK
	for deadline := time.Now().Add(2 * time.Minute); status == http.StatusOK && time.Now().Before(deadline); time.Sleep(100 * time.Millisecond) {
		status, _ = client.Call(t.Context(), http.MethodGet, "/jobs/"+job.ID, nil, &job)
	}
	if status != http.StatusNotFound {
		t.Errorf("an old job gives %d", status)
	}
}
