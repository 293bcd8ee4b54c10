package program

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/pfbound/pfbound/internal/model/external"
)

const (
	// keptOutput is how much of the end of standard output is kept. It holds the most outputs that a
	// problem may have, with long names and all digits.
	keptOutput = 4 << 20
	// keptErrors is how much of the end of standard error is kept. It is several times what a message shows.
	keptErrors = 4 << 10
	// grace is how long a program has to end after it is asked to, which lets it return a licence. It
	// is also how long a process that the program has left behind may hold its output open.
	grace = 2 * time.Second
)

// call runs the program once, in a fresh folder. It returns the outputs or the reason for a crash.
// The error is an *external.Error, or the error of ctx.
func (m *model) call(ctx context.Context, input []float64) (output []float64, crash string, err error) {
	folder, err := os.MkdirTemp("", "pfbound-run-")
	if err == nil {
		defer removeFolder(folder)
		err = m.template.write(folder, input)
	}
	if err != nil {
		return nil, "", m.unavailable("cannot be given a folder for its run", err)
	}
	timed, cancel := context.WithTimeout(ctx, m.Timeout)
	defer cancel()
	stdout, stderr := &tail{limit: keptOutput}, &tail{limit: keptErrors}
	wait, err := m.start(timed, folder, input, stdout, stderr)
	if err != nil && timed.Err() == nil {
		return nil, "", m.unavailable("cannot be started", err)
	}
	if err == nil {
		err = wait()
	}
	switch {
	case err == nil || errors.Is(err, exec.ErrWaitDelay): // the program itself has ended well
		output, crash, err = m.read(stdout.bytes())
	case ctx.Err() != nil:
		return nil, "", ctx.Err()
	case timed.Err() != nil:
		crash, err = fmt.Sprintf("it did not end within %v", m.Timeout), nil
	default:
		crash, err = err.Error(), nil
	}
	if crash != "" {
		crash += lastWords(stdout, stderr)
	}
	return output, crash, err
}

// start starts the program. The function that it returns waits for the program, and then ends every
// process that the program has left behind.
func (m *model) start(ctx context.Context, folder string, input []float64, stdout, stderr *tail) (wait func() error, err error) {
	// A script that was just copied is busy while the child of another run, between its fork and its
	// exec, still has the file open. That lasts well under a millisecond on an idle machine.
	const busyTries, busyPause = 100, 10 * time.Millisecond
	for try := 1; ; try++ {
		cmd := exec.CommandContext(ctx, absolute(folder, m.command.words[0]), m.command.words[1:]...)
		cmd.Dir = folder
		cmd.Env = append(slices.DeleteFunc(cmd.Environ(), isSecret), m.command.variables...)
		cmd.Stdin = bytes.NewReader(encodeInputs(m.spec.InputNames, input))
		cmd.Stdout, cmd.Stderr = stdout, stderr
		cmd.WaitDelay = grace
		endGroup, err := startGroup(cmd)
		if err == nil {
			return func() error {
				defer endGroup()
				return cmd.Wait()
			}, nil
		}
		if !errors.Is(err, syscall.ETXTBSY) || try == busyTries {
			return nil, err
		}
		time.Sleep(busyPause)
	}
}

// isSecret reports whether a variable of the environment may hold pfbound's tokens or its database's password.
func isSecret(variable string) bool {
	name, _, _ := strings.Cut(strings.ToUpper(variable), "=")
	return strings.HasPrefix(name, "PFBOUND_") || name == "DATABASE_URL" || name == "PGPASSWORD" || name == "PGSSLPASSWORD"
}

// encodeInputs returns one line of JSON. The names are plain, so they need no escapes.
func encodeInputs(names []string, input []float64) []byte {
	members := make([]string, len(names))
	for i, name := range names {
		members[i] = `"` + name + `": ` + external.FormatNumber(input[i])
	}
	return []byte("{" + strings.Join(members, ", ") + "}\n")
}

// lastWords returns the end of standard error, as the end of a sentence. Many solvers print their
// errors on standard output, which stands in if standard error is empty.
func lastWords(stdout, stderr *tail) string {
	ending := func(stream string, t *tail) string {
		if line := printableEnd(t.bytes()); line != "" {
			return "; " + stream + " ends: " + line
		}
		return ""
	}
	return cmp.Or(ending("standard error", stderr), ending("standard output", stdout))
}

// removeFolder removes a run's folder, even if the program has made parts of it read-only. A folder
// that cannot be removed is left to the system, since the run is worth more than the space.
func removeFolder(folder string) {
	if os.RemoveAll(folder) == nil {
		return
	}
	_ = filepath.WalkDir(folder, func(path string, entry fs.DirEntry, _ error) error {
		if entry != nil && entry.IsDir() {
			_ = os.Chmod(path, 0o700)
		}
		return nil
	})
	_ = os.RemoveAll(folder)
}
