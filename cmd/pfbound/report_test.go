package main

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestSolveAndSubmitWriteAReport(t *testing.T) {
	server, _ := startServer(t, func(http.ResponseWriter) bool { return false })
	document, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(
		`{"name": "Brücke", "variables": {"σ": {"distribution": "normal", "mean": [0, 1], "std": 1}}, "failure": "σ > 3"}`)
	if err != nil {
		t.Fatal(err)
	}
	for _, command := range [][]string{{"solve"}, {"submit", "--server", server}} {
		path := filepath.Join(t.TempDir(), "report.html")
		status, out, errs := execute(t, document, append(command, "--report", path, "-")...)
		report, err := os.ReadFile(path)
		if status != 0 || err != nil || !strings.Contains(out, "p_F lies in") {
			t.Fatalf("status %d, %v\n%s%s", status, err, out, errs)
		}
		for _, want := range []string{"<h1>Brücke</h1>", "<code>σ &gt; 3</code>", "<svg"} {
			if !strings.Contains(string(report), want) {
				t.Errorf("the report of %s lacks %s", command[0], want)
			}
		}
	}
}

func TestAWrongPlaceForTheReportIsRefusedBeforeTheWork(t *testing.T) {
	folder := t.TempDir()
	source := filepath.Join(folder, "problem.json")
	if err := os.WriteFile(source, []byte("not even JSON"), 0o600); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{source: "the problem itself", folder: "is a folder", filepath.Join(folder, "a", "b"): "no folder", "-": "name of a file"} {
		if status, _, errs := execute(t, "", "solve", "--report="+path, source); status != 1 || !strings.Contains(errs, want) {
			t.Errorf("%s: status %d, %s", path, status, errs)
		}
	}
}
