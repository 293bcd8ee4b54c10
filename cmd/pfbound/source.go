package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/term"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/report/summary"
	"github.com/pfbound/pfbound/internal/solve"
)

// source is what solve and submit share: where a problem is, and how its result is shown.
type source struct {
	File string `arg:"" help:"The problem, as JSON; - reads standard input. The files that it names are found beside it."`
	JSON bool   `help:"Print the whole result as JSON instead of a summary."`
}

func (s *source) read(in io.Reader) ([]byte, error) {
	if s.File != "-" {
		file, err := os.Open(s.File)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		in = file
	}
	return io.ReadAll(io.LimitReader(in, document.MaxBytes+1))
}

// open implements document.Files, for those beside the problem. For standard input,
// that is in the working folder.
func (s *source) open(name string) (io.ReadCloser, error) {
	path := filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(s.File), path)
	}
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil, &document.Missing{Advice: "it was looked for at " + path}
	case err == nil && info.IsDir():
		return nil, &document.Missing{Advice: path + " is a folder"}
	}
	return os.Open(path)
}

// explain words an error that is the problem's own.
func (s *source) explain(err error) error {
	if faults, ok := errors.AsType[document.Faults](err); ok {
		return fmt.Errorf("%s cannot be solved:\n  %s", s.File, strings.ReplaceAll(faults.Error(), "\n", "\n  "))
	}
	if document.IsWrong(err) {
		return fmt.Errorf("%s, %w", s.File, err)
	}
	return err
}

// print shows a result, given what is to be encoded for --json.
func (s *source) print(out io.Writer, text []byte, result *solve.Result, whole any) error {
	if !s.JSON {
		_, err := io.WriteString(out, summary.Text(document.Sketch(text), result))
		return err
	}
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(whole)
}

// showProgress keeps a bar on a terminal until hide is called.
func (c console) showProgress(read func() budget.Progress) (hide func()) {
	if file, ok := c.err.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		return summary.ShowProgress(file, read)
	}
	return func() {}
}
