//go:build unix

package rig_test

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// elsewhere begins the commands that are themselves tests or benchmarks, that CI runs, or that
// need Docker or CalculiX.
var elsewhere = []string{"go test ", "go run ./bench", "go install ", "npm ", "cd examples/typescript", "docker ", "printf 'POSTGRES", "export ", "python3 "}

// TestTheManualsCommandsWork runs them page by page, against a server that has solved the front
// axle. Where a block of text follows a command, each of its lines must be in the output.
func TestTheManualsCommandsWork(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil && os.Getenv("PFBOUND_TEST_NO_SKIP") == "" {
		t.Skip("install curl")
	}
	s := newService(t, false)
	client := must(s.start("serve", "--listen", "127.0.0.1:0", "--data", t.TempDir()).Ready())(t)
	job := must(insist(t.Context(), client, http.MethodPost, "/jobs?wait=2m", must(os.ReadFile("../../../examples/front-axle.json"))(t)))(t)
	local := strings.NewReplacer("go run ./cmd/pfbound ", "pfbound ", "localhost:8080", string(client), "/ID/", "/"+job.ID+"/", "curl ", "curl --noproxy '*' --fail -sS ")

	for _, page := range append(must(filepath.Glob("../../../docs/*.md"))(t), "../../../README.md") {
		dir, output := t.TempDir(), ""
		if err := os.CopyFS(filepath.Join(dir, "examples", "wing"), os.DirFS("../../../examples/wing")); err != nil {
			t.Fatal(err)
		}
		for _, example := range must(filepath.Glob("../../../examples/*.json"))(t) {
			write(t, filepath.Join(dir, "examples", filepath.Base(example)), string(must(os.ReadFile(example))(t)))
		}
		for _, block := range regexp.MustCompile("(?s)```(\\w+)\r?\n(.*?)```").FindAllStringSubmatch(string(must(os.ReadFile(page))(t)), -1) {
			switch kind, text := block[1], block[2]; kind {
			case "json":
				write(t, filepath.Join(dir, "problem.json"), text)
			case "sh":
				output = s.shell(dir, local.Replace(text))
			case "text":
				for line := range strings.Lines(text) {
					if output != "" && !strings.Contains(output, strings.TrimSpace(line)) {
						t.Errorf("%s shows %q, but the output is\n%s", page, line, output)
					}
				}
			}
		}
	}
}

func write(t *testing.T, path, text string) {
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// shell runs some lines, and returns their output. A command that would not end, or that needs
// a model's program or server, only has its flags checked.
func (s *service) shell(dir, lines string) (output string) {
	for line := range strings.Lines(lines) {
		if slices.ContainsFunc(elsewhere, func(start string) bool { return strings.HasPrefix(line, start) }) {
			continue
		}
		if line, _, _ = strings.Cut(strings.TrimSpace(line), " #"); regexp.MustCompile("^pfbound (serve|worker|.*--model-(server|command))").MatchString(line) {
			line += " --help >/dev/null"
		}
		command := exec.CommandContext(s.Context(), "sh", "-c", line)
		command.Dir, command.Env = dir, append(os.Environ(), "PATH="+filepath.Dir(s.binary)+":"+os.Getenv("PATH"))
		text, err := command.CombinedOutput()
		if output += string(text); err != nil {
			s.Errorf("%s: %v\n%s", line, err, text)
		}
	}
	return output
}
