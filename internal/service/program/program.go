// Package program runs a program that the operator has named as a model.
//
// Each run has a fresh folder, which may start as a copy of a template. The program gets its inputs as
// one JSON object on standard input, and prints its outputs as one JSON object. A problem chooses the
// program by its name, and supplies only numbers and their plain names. No shell reads the command.
package program

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/pfbound/pfbound/internal/model/external"
)

// Settings say what a program is, and how to treat it.
type Settings struct {
	Command     string        // the program and its arguments, quoted as in a shell
	Template    string        // the folder of which each run gets a copy; may be empty
	Concurrency int           // runs under way at once, from all jobs of this process
	Timeout     time.Duration // of one call
	Retries     int           // of a call that crashes
	Backoff     time.Duration // the wait before the first retry, which doubles with each further retry
}

// Program is an external.Server with one model.
type Program struct {
	Settings
	name    string
	home    string // the folder in which pfbound was started, from which relative paths are taken
	command command
	slots   chan struct{} // holds a token for each call that is under way
}

// New returns the program that problems know by a name. It checks only the command's syntax, since a
// process that merely takes requests need not have the program or its template.
func New(name string, settings Settings) (*Program, error) {
	command, err := parseCommand(settings.Command, backslashEscapes)
	if err != nil {
		return nil, fmt.Errorf("the command of the model %s %w", name, err)
	}
	home, err := os.Getwd()
	if err != nil {
		return nil, fmt.Errorf("find the working folder: %w", err)
	}
	if settings.Template != "" {
		settings.Template = absolute(home, expandHome(settings.Template))
	}
	return &Program{Settings: settings, name: name, home: home, command: command, slots: make(chan struct{}, settings.Concurrency)}, nil
}

// Check implements external.Checker.
func (p *Program) Check(spec external.Spec) (field, reason string) {
	switch {
	case spec.InputNames == nil:
		return "type", fmt.Sprintf(`%s is a program, which takes its inputs by name; use "type": "external", with inputs such as {"load": "1000*force"}`, p.name)
	case spec.Name != "":
		return "name", fmt.Sprintf("%s is a program, which is a single model; leave name out", p.name)
	case len(spec.Config) > len("{}"):
		return "config", fmt.Sprintf("%s is a program, which is given nothing but numbers; leave config out, and put its numbers among the inputs", p.name)
	}
	return "", ""
}

// model is a Program as one job uses it.
type model struct {
	*Program
	spec     external.Spec
	template template
	command  command     // with its paths resolved
	worked   atomic.Bool // a run has printed all outputs
}

// Open implements external.Server. It finds the program and reads the template, but runs nothing.
func (p *Program) Open(_ context.Context, spec external.Spec) (external.Model, error) {
	if field, reason := p.Check(spec); field != "" {
		return nil, external.Errorf(external.CodeMismatch, "%s", reason)
	}
	m := &model{Program: p, spec: spec}
	var err error
	if p.Template != "" {
		m.template, err = readTemplate(p.Template, spec.InputNames)
	}
	if _, ofPlaceholder := errors.AsType[*placeholderError](err); ofPlaceholder {
		return nil, external.Errorf(external.CodeMismatch, "in the template of the model %s, %v", p.name, err)
	}
	if err != nil {
		return nil, p.unavailable("has a template that cannot be read", err)
	}
	m.command, err = p.command.resolve(p.home, m.template.has)
	if err != nil {
		return nil, p.unavailable("cannot be started", err)
	}
	return m, nil
}

// unavailable returns the error that ends a job. Those who send problems read it, so it names a
// file without the folders above it.
func (p *Program) unavailable(what string, err error) error {
	if ofPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("%s: %w", filepath.Base(ofPath.Path), ofPath.Err)
	}
	return external.Errorf(external.CodeUnavailable, "the model %s %s: %v", p.name, what, err)
}

func (m *model) Concurrency() int { return m.Settings.Concurrency }

// Run implements external.Model. A run has crashed if every call for it ends with an error, prints
// no outputs or takes too long.
func (m *model) Run(ctx context.Context, input []float64, mayRepeat func() bool) (external.Run, error) {
	const mostDoublings = 10 // the longest wait is then about half a minute
	select {
	case m.slots <- struct{}{}:
		defer func() { <-m.slots }()
	case <-ctx.Done():
	}
	run := external.Run{Input: input}
	for ctx.Err() == nil {
		var err error
		run.Output, run.Crash, err = m.call(ctx, input)
		run.Calls++
		if err != nil || run.Output != nil || run.Calls > m.Retries || !mayRepeat() {
			return run, err
		}
		select {
		case <-time.After(m.Backoff << min(run.Calls-1, mostDoublings)):
		case <-ctx.Done():
		}
	}
	return run, ctx.Err()
}
