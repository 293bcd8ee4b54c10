package main

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/pfbound/pfbound/api"
	"github.com/pfbound/pfbound/internal/service/job"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
)

// startServer returns the URL of a server, in front of which polled sees every GET
// and may answer it.
func startServer(t *testing.T, polled func(http.ResponseWriter) (answered bool)) (string, *store.Store) {
	db, log := storetest.Open(t, store.Config{Dir: t.TempDir()}), slog.New(slog.DiscardHandler)
	jobs, err := job.Start(t.Context(), db, job.Config{Workers: 1, Logger: log})
	if err != nil {
		t.Fatal(err)
	}
	handler := api.New(jobs, db, api.Config{Logger: log})
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodGet || !polled(w) {
			handler.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(func() {
		_ = jobs.Stop(context.WithoutCancel(t.Context()))
		server.Close()
	})
	return server.URL, db
}

func TestSubmitPrintsWhatSolveDoes(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{
		`a/K "é".mtx`: "1 1 2", `b/K "é".mtx`: "1 1 3",
		"problem.json": `{"name": "Springs", "variables": {"x": {"distribution": "gumbel", "mean": [1, 2], "std": 1, "unit": "kN"}}, "failure": "u > 1",
			"model": {"type": "matrices", "stiffness": [{"matrix": {"file": "a/K \"é\".mtx"}}, {"matrix": {"file": "b\\K \"é\".mtx"}}],
			"loads": [{"force": {"1": 1}, "factor": "x"}], "outputs": {"u": {"quantity": "displacement", "dofs": {"1": 1}}}}}`,
	} {
		path := filepath.Join(dir, name)
		if os.MkdirAll(filepath.Dir(path), 0o700) != nil || os.WriteFile(path, []byte(content), 0o600) != nil {
			t.Fatal("cannot write", path)
		}
	}
	var polls atomic.Int64
	url, _ := startServer(t, func(w http.ResponseWriter) bool {
		away := polls.Add(1) == 1
		if away {
			w.WriteHeader(http.StatusBadGateway)
		}
		return away
	})
	timeless := func(args ...string) string {
		status, out, errs := execute(t, "", append(args, filepath.Join(dir, "problem.json"))...)
		if status != 0 {
			t.Fatal(args, errs)
		}
		return regexp.MustCompile(`evaluations in \S+|"seconds": \S+`).ReplaceAllString(out, "")
	}
	for _, format := range []string{"--json=false", "--json"} {
		if got, want := timeless("submit", "--server", url, format), timeless("solve", format); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
	for input, mentions := range map[string]string{`{"failure": "x > 1"}`: "cannot be solved:\n  /failure: unknown name x", "{\n,": "line 2, column 1"} {
		if status, _, errs := execute(t, input, "submit", "--server", strings.TrimPrefix(url, "http://"), "-"); status != 1 || !strings.Contains(errs, mentions) {
			t.Errorf("status %d: %s", status, errs)
		}
	}
}

func TestAnInterruptCancelsTheJob(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	url, db := startServer(t, func(http.ResponseWriter) bool { interrupt(); return false })
	const endless = `{"variables": {"x": {"distribution": "normal", "mean": 0, "std": 1}}, "failure": "x > 3", "analysis": {"samples": 1e12}}`
	var errs strings.Builder
	status := run(ctx, []string{"submit", "--server", url, "-"}, console{in: strings.NewReader(endless), err: &errs})
	jobs, _, err := db.List(t.Context(), store.Filter{State: store.Cancelled, Limit: 9})
	if status != 1 || err != nil || len(jobs) != 1 || !strings.Contains(errs.String(), jobs[0].ID+" was cancelled") {
		t.Errorf("status %d, %v, %v: %s", status, jobs, err, errs.String())
	}
}

func TestSubmitSendsItsTokenAndNeverPrintsIt(t *testing.T) {
	const secret = "-s3cret" // a parser of flags would quote it
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer "+secret {
			w.WriteHeader(http.StatusUnauthorized)
		}
		fmt.Fprint(w, `{"id": "j1", "state": "succeeded", "result": {"from_a_newer_server": 1.0}}`)
	}))
	defer server.Close()
	file := func(content string) []string {
		path := filepath.Join(t.TempDir(), "token")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return []string{"--token-file", path}
	}
	const solved = `"from_a_newer_server": 1.0`
	for name, c := range map[string]struct {
		flags    []string
		variable string
		status   int
		mentions string
	}{
		"flag":      {flags: []string{"--token", secret}, mentions: solved},
		"joined":    {flags: []string{"--token=" + secret}, mentions: solved},
		"variable":  {variable: secret, mentions: solved},
		"help":      {flags: []string{"--help"}, variable: secret, mentions: "--token-file"},
		"file":      {flags: file(secret), mentions: solved},
		"Notepad":   {flags: file("\ufeff" + secret + "\r\n"), mentions: solved},
		"UTF-16":    {flags: file("\xff\xfe" + strings.Join(strings.Split(secret+"\r\n", ""), "\x00") + "\x00"), mentions: solved},
		"none":      {status: 1, mentions: "needs a token; give it with --token"},
		"wrong":     {flags: []string{"--token", "ada=" + secret}, status: 1, mentions: "does not accept the token"},
		"two lines": {flags: file(secret + "\n" + secret), status: 1, mentions: "on one line"},
		"empty":     {flags: file("\n"), status: 1, mentions: "is empty"},
		"long":      {flags: file(strings.Repeat(secret, 2000)), status: 1, mentions: "longer than 8 KiB"},
		"no file":   {flags: []string{"--token-file", filepath.Join(t.TempDir(), "none")}, status: 1, mentions: "--token-file: open"},
		"no value":  {flags: []string{"--token"}, status: 2, mentions: "the secret is missing"},
		"both":      {flags: append(file(secret), "--token", secret), status: 2, mentions: "can't be used together"},
	} {
		t.Run(name, func(t *testing.T) {
			if c.variable != "" {
				t.Setenv("PFBOUND_TOKEN", c.variable)
			}
			status, out, errs := execute(t, "{}", append([]string{"submit", "-", "--json", "--server", server.URL}, c.flags...)...)
			if status != c.status || !strings.Contains(out+errs, c.mentions) || strings.Contains(out+errs, secret[1:]) {
				t.Errorf("status %d: %s%s", status, out, errs)
			}
		})
	}
}
