//go:build unix

package program_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/service/program"
)

var spec = external.Spec{Inputs: []int{2}, InputNames: []string{"a", "b"}, Outputs: 1, OutputNames: []string{"y"}}

// workIn makes a working folder with some files. Those that start with #! are executable. It also
// checks that no run's folder outlives the test.
func workIn(t *testing.T, files map[string]string) string {
	t.Helper()
	home, runs := filepath.Join(t.TempDir(), "my work, 1"), t.TempDir()
	check(t, os.Mkdir(home, 0o700))
	t.Chdir(home)
	t.Setenv("TMPDIR", runs)
	for name, content := range files {
		mode := os.FileMode(0o640)
		if strings.HasPrefix(content, "#!") {
			mode = 0o750
		}
		check(t, os.MkdirAll(filepath.Dir(name), 0o700))
		check(t, os.WriteFile(name, []byte(content), mode))
	}
	t.Cleanup(func() {
		if left, _ := os.ReadDir(runs); len(left) > 0 {
			t.Errorf("the folders %v are left", left)
		}
	})
	return home
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, settings program.Settings) (external.Model, error) {
	t.Helper()
	settings.Concurrency = max(1, settings.Concurrency)
	if settings.Timeout == 0 {
		settings.Timeout = time.Minute
	}
	p, err := program.New("fem", settings)
	check(t, err)
	return p.Open(t.Context(), spec)
}

func always() bool { return true }

// outcome words one run at the input (60, −0.5).
func outcome(t *testing.T, settings program.Settings) string {
	t.Helper()
	var run external.Run
	model, err := open(t, settings)
	if err == nil {
		run, err = model.Run(t.Context(), []float64{60, -0.5}, always)
	}
	if e, ok := errors.AsType[*external.Error](err); ok {
		return e.Code + ": " + e.Message
	}
	return fmt.Sprint(run.Output, " in ", run.Calls, ", ", run.Crash, err)
}

func TestHowARunEnds(t *testing.T) {
	workIn(t, nil)
	t.Setenv("PFBOUND_TOKEN", "1")
	t.Setenv("DATABASE_URL", "2")
	t.Setenv("LICENCE", "3")
	for script, want := range map[string]string{
		`read line; [ "$line" = "{\"a\": 60.0, \"b\": -0.5}" ] && echo "{\"y\": 1}"`: "[1] in 1, <nil>",
		`echo "{\"y\": $PFBOUND_TOKEN$DATABASE_URL$LICENCE$OWN}"`:                    "[34] in 1, <nil>",
		`yes chatter | head -c 20000000; echo "{\"y\": 1}"`:                          "[1] in 1, <nil>",
		`mkdir -p d/e; chmod 500 d; echo "{\"y\": nan}"`:                             "[NaN] in 1, <nil>",
		`[ -e mark ] && echo "{\"y\": 1}"; touch mark`:                               `[] in 2, it printed no JSON object such as {"y": 1.5}<nil>`,
		`echo "{\"y\": 1}"; seq 9999 >&2; printf "no\\0mesh" >&2; exit 3`:            "9998 9999 no mesh<nil>",
		`echo "*ERROR in calinput"; exit 201`:                                        "[] in 2, exit status 201; standard output ends: *ERROR in calinput",
		`kill -9 $$`:                                                                 "[] in 2, signal: killed<nil>",
		`echo "{\"error\": \"no mesh\"}"`:                                            `[] in 2, it printed no output y`,
		`echo "{\"Y\": 1}"`:                                                          "model_mismatch: the model fem does not fit /model/outputs: it printed no output y; did you mean Y?",
	} {
		if got := outcome(t, program.Settings{Command: "OWN=4 sh -c '" + script + "'", Retries: 1}); !strings.Contains(got, want) {
			t.Errorf("%s gives %s, want %s", script, got, want)
		}
	}
}

func TestPathsMeanWhatTheOperatorSees(t *testing.T) {
	const show = "#!/bin/sh\ncat \"${1#--deck=}\"\n"
	home := workIn(t, map[string]string{
		"bin/my solver": show, "local": show, "plain.sh": "cat $1", "own.json": `{"y": 1}`, "both.json": `{"y": 2}`,
		"deck/run.sh": show, "deck/both.json": `{"y": {{a}}}`, "deck/sub/deep.json": `{"y": {{b}}}`,
	})
	for command, want := range map[string]string{
		`"bin/my solver" own.json`:      "[1] in 1",
		`./local --deck=./own.json`:     "[1] in 1",
		`local both.json`:               "[60] in 1",
		`./run.sh sub/deep.json`:        "[-0.5] in 1",
		`sh run.sh ./both.json`:         "[60] in 1",
		`sh plain.sh both.json`:         "[60] in 1",
		`./plain.sh`:                    "model_unavailable: the model fem cannot be started: plain.sh is not executable",
		`./both.json`:                   "model_unavailable: the model fem cannot be started: both.json: permission denied",
		`"` + home + `/no-such-solver"`: "model_unavailable: the model fem cannot be started: there is no program no-such-solver",
	} {
		if got := outcome(t, program.Settings{Command: command, Template: "deck"}); !strings.HasPrefix(got, want) || strings.Contains(got, home) {
			t.Errorf("%s gives %s, want %s", command, got, want)
		}
	}
}

func TestATemplateKeepsBinaryFilesAndModes(t *testing.T) {
	late := strings.Repeat("x", 10_000) + "\x00{{c}}"
	home := workIn(t, map[string]string{
		"deck/mesh.bin": "\x00{{a}}", "deck/late.bin": late, "shared.txt": "{{a}}",
		"deck/run":       "#!/bin/sh\ncp -Rp . \"$1\"; echo changed > link.txt; echo '{\"y\": 1}'",
		"typo/sub/a.inp": "\n{{c}}", "wide/a.inp": "\xff\xfe{\x00{\x00a\x00}\x00}\x00",
	})
	check(t, os.Symlink("../shared.txt", "deck/link.txt"))
	if got := outcome(t, program.Settings{Command: `./run "` + home + `/copy"`, Template: "deck"}); got != "[1] in 1, <nil>" {
		t.Fatal(got)
	}
	for name, want := range map[string]string{"copy/mesh.bin": "\x00{{a}}", "copy/late.bin": late, "copy/link.txt": "60.0", "shared.txt": "{{a}}"} {
		content, err := os.ReadFile(name)
		check(t, err)
		original, _ := os.Stat("shared.txt")
		if info, _ := os.Stat(name); string(content) != want || info.Mode() != original.Mode() {
			t.Errorf("%s has the mode %v and %.20q", name, info.Mode(), content)
		}
	}
	for folder, want := range map[string]string{
		"typo": "model_mismatch: in the template of the model fem, sub/a.inp, line 2: {{c}} names none of /model/inputs; use a or b",
		"wide": "a.inp: its placeholders cannot be replaced in UTF-16",
		"none": "model_unavailable: the model fem has a template that cannot be read: none: no such file",
	} {
		if got := outcome(t, program.Settings{Command: "true", Template: folder}); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// A grandchild that ignores SIGTERM holds a pipe open, so the end of the pipe shows that it is dead.
func TestNoProcessOutlivesItsRun(t *testing.T) {
	for ending, test := range map[string]struct {
		last    string
		timeout time.Duration
		want    string
	}{
		"time-out": {"wait", time.Second, "[] it did not end within 1s<nil>"},
		"cancel":   {"wait", 0, "[] context canceled"},
		"success":  {`echo "{\"y\": 1}"`, 0, "[1] <nil>"},
	} {
		t.Run(ending, func(t *testing.T) {
			workIn(t, nil)
			check(t, syscall.Mkfifo("pipe", 0o600))
			model, err := open(t, program.Settings{Command: `sh -c '(trap "" TERM; exec sleep 30 3>"$0") & ` + test.last + `' ./pipe`, Timeout: test.timeout})
			check(t, err)
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			var running sync.WaitGroup
			running.Go(func() {
				run, err := model.Run(ctx, []float64{1, 2}, always)
				if got := fmt.Sprint(run.Output, " ", run.Crash, err); got != test.want {
					t.Errorf("got %s", got)
				}
			})
			pipe, err := os.Open("pipe")
			check(t, err)
			defer pipe.Close()
			if ending == "cancel" {
				cancel()
			}
			began := time.Now()
			_, _ = io.ReadAll(pipe)
			if time.Since(began) > 20*time.Second {
				t.Error("the grandchild lived on")
			}
			running.Wait()
		})
	}
}

func TestRunsAtOnceHaveTheirOwnFoldersAndKeepTheLimit(t *testing.T) {
	// Each run holds one of two locks, so a third run at once would find none free.
	workIn(t, map[string]string{"locks/.keep": "", "deck/run": `#!/bin/sh
		for lock in "$1/a" "$1/b"; do mkdir "$lock" && { sleep 0.02; rmdir "$lock"; echo '{"y": {{a}}}'; exit; }; done`})
	model, err := open(t, program.Settings{Command: "./run ./locks", Template: "deck", Concurrency: 2})
	check(t, err)
	var running sync.WaitGroup
	for i := range 12 {
		running.Go(func() {
			if run, err := model.Run(t.Context(), []float64{float64(i), 0}, always); err != nil || len(run.Output) != 1 || run.Output[0] != float64(i) {
				t.Errorf("run %d gives %+v, %v", i, run, err)
			}
		})
	}
	running.Wait()
}
