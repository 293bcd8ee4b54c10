package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/report/runtable"
)

// runsFlag is what solve and submit need to write a table of runs.
type runsFlag struct {
	Runs string `placeholder:"FILE" help:"Also write the finished runs of an external model as CSV, even if the job fails."`
}

// checkRuns refuses the flag before the work, if no table could be written after it.
func (f *runsFlag) checkRuns(problemFile string, text []byte) error {
	if outline := document.Sketch(text); f.Runs != "" && outline.Text != nil && !outline.External {
		return errors.New("--runs needs a model of the type external or umbridge; no other model keeps its runs")
	}
	return checkOutput("--runs", f.Runs, problemFile)
}

// writeRuns makes a table the content of the file. Runs take hours, so none is ever overwritten: a file
// that has anything which the table lacks is kept under another name, and notes is told of that.
func (f *runsFlag) writeRuns(table []byte, notes io.Writer) error {
	if info, err := os.Stat(f.Runs); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
		old, err := os.ReadFile(f.Runs)
		if err != nil || bytes.Equal(old, table) {
			return err
		}
		kept := unusedName(f.Runs)
		if err := os.Rename(f.Runs, kept); err != nil {
			return err
		}
		if err := os.WriteFile(f.Runs, table, info.Mode().Perm()); err != nil {
			return fmt.Errorf("%w; the earlier file is now %s", err, kept)
		}
		if bytes.HasPrefix(table, old) {
			return os.Remove(kept)
		}
		fmt.Fprintf(notes, "pfbound: the earlier %s is kept as %s\n", f.Runs, kept)
		return nil
	}
	return os.WriteFile(f.Runs, table, 0o666)
}

// unusedName returns the first of path.1, path.2 and so on that no file has.
func unusedName(path string) string {
	for number := 1; ; number++ {
		name := fmt.Sprintf("%s.%d", path, number)
		if _, err := os.Lstat(name); err != nil {
			return name
		}
	}
}

// runsFile is an external.Journal that adds each run to a table as soon as the run ends, so that
// the run outlives a process that is killed.
type runsFile struct {
	model *problem.External
	mu    sync.Mutex
	file  *os.File
}

// openRuns starts the table with the model's known runs.
func (f *runsFlag) openRuns(model *problem.External, notes io.Writer) (*runsFile, error) {
	if err := f.writeRuns(runtable.Table(model, nil), notes); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(f.Runs, os.O_WRONLY|os.O_APPEND, 0)
	return &runsFile{model: model, file: file}, err
}

// Load returns no runs. Those of an earlier job come through the problem's known_runs.
func (*runsFile) Load(context.Context) ([]external.Run, error) { return nil, nil }

func (r *runsFile) Save(_ context.Context, run external.Run) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	_, err := r.file.Write(runtable.Row(r.model, run))
	return err
}
