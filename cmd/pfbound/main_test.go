package main

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/solve"
)

func execute(t *testing.T, input string, args ...string) (status int, out, errs string) {
	t.Helper()
	var stdout, stderr strings.Builder
	status = run(t.Context(), args, console{strings.NewReader(input), &stdout, &stderr})
	return status, stdout.String(), stderr.String()
}

func glob(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	if err != nil || len(paths) == 0 {
		t.Fatal("nothing matches", pattern, err)
	}
	return paths
}

func TestEveryExampleSolvesWithoutWarning(t *testing.T) {
	for _, path := range glob(t, "../../examples/*.json") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			if testing.Short() && !slices.Contains([]string{"front-axle.json", "plate.json", "uncertain-soil.json"}, filepath.Base(path)) {
				t.Skip("too slow for -short")
			}
			status, out, errs := execute(t, "", "solve", "--json", path)
			var result solve.Result
			if err := json.Unmarshal([]byte(out), &result); status != 0 || err != nil || len(result.Warnings) > 0 || result.Lower.PF <= 0 {
				t.Errorf("status %d, %v\n%s%s", status, err, out, errs)
			}
		})
	}
}

func TestEveryProblemInTheDocsSolves(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for -short")
	}
	solved := 0
	for _, path := range glob(t, "../../docs/*.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, block := range regexp.MustCompile("(?s)```json\r?\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
			if !strings.Contains(block[1], `"failure":`) {
				continue
			}
			if status, out, errs := execute(t, block[1], "solve", "-"); status != 0 || !strings.Contains(out, "95% interval") {
				t.Errorf("%s: %s%s", path, out, errs)
			}
			solved++
		}
	}
	if solved == 0 {
		t.Error("the docs have no problem")
	}
}

func TestMistakes(t *testing.T) {
	const meshed = `{"model": {"type": "plate", "mesh": {"file": "none.msh"}}, "failure": "1 > 0"}`
	for _, test := range []struct {
		input, args string
		status      int
		mentions    string
	}{
		{"", "solve missing.json", 1, "missing.json"},
		{"{\n,", "solve -", 1, "line 2, column 1"},
		{`{"failure": "x > 1", "nme": "\u001b"}`, "solve -", 1, "\n  /nme: unknown key nme; did you mean name?\n  /failure: unknown name x"},
		{meshed, "solve -", 1, "/model/mesh/file: the file none.msh is missing; it was looked for at none.msh"},
		{meshed, "submit -", 1, "the file none.msh is missing"},
		{strings.Replace(meshed, "none.msh", ".", 1), "solve -", 1, "is a folder"},
		{"", "submit - --server ftp://here", 1, "--server: the address must be like"},
		{"", "solve", 2, "expected"},
		{"", "slove", 2, "did you mean"},
		{"", "serve --workers=-1", 2, "from 0 to 1000"},
		{"", "serve --listen nowhere", 1, "--listen"},
	} {
		if status, out, errs := execute(t, test.input, strings.Fields(test.args)...); status != test.status || out != "" || !strings.Contains(errs, test.mentions) {
			t.Errorf("%s: status %d\n%s%s", test.args, status, out, errs)
		}
	}
	if status, out, _ := execute(t, ""); status != 0 || !strings.Contains(out, "serve") {
		t.Errorf("no arguments give status %d and %s", status, out)
	}
}

func TestServeFromTheEnvironment(t *testing.T) {
	data := t.TempDir()
	for name, value := range map[string]string{"PFBOUND_LISTEN": "127.0.0.1:0", "PFBOUND_DATA": data, "PFBOUND_DATABASE_URL": "", "DATABASE_URL": ""} {
		t.Setenv(name, value)
	}
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	log, logWriter := io.Pipe()
	status := make(chan int, 1)
	go func() {
		status <- run(ctx, []string{"serve"}, console{err: logWriter})
		_ = logWriter.Close()
	}()
	ready, _ := bufio.NewReader(log).ReadString('\n')
	go func() { _, _ = io.Copy(io.Discard, log) }()

	address := regexp.MustCompile(`http://\S+`).FindString(ready)
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address+"/jobs?wait=2m", strings.NewReader(`{"failure": "1 > 0"}`))
	if err != nil {
		t.Fatal(err)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(ready, err)
	}
	defer response.Body.Close()
	if body, err := io.ReadAll(response.Body); err != nil || !strings.Contains(string(body), `"pf":1,`) {
		t.Errorf("got %s, %v", body, err)
	}
	if interrupt(); <-status != 0 {
		t.Error("the server did not stop cleanly")
	}
	glob(t, filepath.Join(data, "pfbound.db"))
}
