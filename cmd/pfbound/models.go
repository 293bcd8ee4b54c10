package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/service/program"
	"github.com/pfbound/pfbound/internal/service/umbridge"
)

// modelFlags name the only programs and servers that problems can have called. A command and a path may
// hold commas, so kong does not split those two flags.
type modelFlags struct {
	ModelCommand     []string `group:"Your own solver" sep:"none" placeholder:"NAME=COMMAND" help:"A program that problems may name. It reads its inputs as JSON, and prints its outputs as JSON. This and the next flags repeat."`
	ModelTemplate    []string `group:"Your own solver" sep:"none" placeholder:"NAME=DIR" help:"A folder that is copied for each run of a program, with {{input}} replaced in its text files."`
	ModelServer      []string `group:"Your own solver" placeholder:"NAME=URL" help:"A UM-Bridge server that problems may name."`
	ModelConcurrency []string `group:"Your own solver" placeholder:"[NAME=]N" help:"How many runs a program or a server gets at once (default 1)."`
	ModelTimeout     []string `group:"Your own solver" placeholder:"[NAME=]TIME" help:"How long one run may take (default 1h)."`
	ModelRetries     []string `group:"Your own solver" placeholder:"[NAME=]N" help:"How often a run that crashes is tried again (default 2)."`
}

// modelSettings are what the flags say of one name. A program takes the limits and defaults of a server.
type modelSettings struct {
	umbridge.Settings
	isProgram         bool
	command, template string
}

func (s *modelSettings) server(name string) (external.Server, error) {
	if !s.isProgram {
		return umbridge.NewServer(name, s.Settings)
	}
	return program.New(name, program.Settings{
		Command: s.command, Template: s.template, Concurrency: s.Concurrency, Timeout: s.Timeout, Retries: s.Retries, Backoff: s.Backoff,
	})
}

var serverName = regexp.MustCompile(`^[\pL\pN_.-]+$`)

// namedValues returns the value for each name of a flag whose form is NAME=VALUE.
func namedValues(flag, form string, given []string) (map[string]string, error) {
	values := map[string]string{}
	for _, text := range given {
		name, value, ok := strings.Cut(text, "=")
		if !ok || !serverName.MatchString(name) {
			return nil, fmt.Errorf("%s must be %s, with a name of letters, digits, _, . and -", flag, form)
		}
		if _, twice := values[name]; twice {
			return nil, fmt.Errorf("%s names %s twice", flag, name)
		}
		values[name] = value
	}
	return values, nil
}

// perLine returns the values of a flag that kong does not split. The flag's variable holds one value on
// each line. A value from the command line stays whole, as it may be a script of several lines.
func perLine(given []string, variable string) []string {
	if len(given) != 1 || given[0] != os.Getenv(variable) {
		return given
	}
	return strings.FieldsFunc(given[0], func(c rune) bool { return c == '\n' || c == '\r' })
}

// declared returns the programs and the servers by name, with the default limits.
func (f *modelFlags) declared() (map[string]*modelSettings, error) {
	urls, wrongServer := namedValues("--model-server", "NAME=URL, as in fem=http://localhost:4242", f.ModelServer)
	commands, wrongCommand := namedValues("--model-command", `NAME=COMMAND, as in "fem=python3 model.py"`, perLine(f.ModelCommand, "PFBOUND_MODEL_COMMAND"))
	templates, wrongTemplate := namedValues("--model-template", "NAME=DIR, as in fem=decks/strip", perLine(f.ModelTemplate, "PFBOUND_MODEL_TEMPLATE"))
	if err := cmp.Or(wrongServer, wrongCommand, wrongTemplate); err != nil {
		return nil, err
	}
	settings := map[string]*modelSettings{}
	for name, url := range urls {
		settings[name] = &modelSettings{Settings: umbridge.Defaults}
		settings[name].URL = url
	}
	for name, command := range commands {
		if settings[name] != nil {
			return nil, fmt.Errorf("both --model-server and --model-command name %s; rename one", name)
		}
		settings[name] = &modelSettings{Settings: umbridge.Defaults, isProgram: true, command: command}
	}
	for name, folder := range templates {
		if settings[name] == nil || !settings[name].isProgram {
			return nil, fmt.Errorf("--model-template names %s, and no --model-command does", name)
		}
		if folder == "" {
			return nil, fmt.Errorf("--model-template gives no folder for %s", name)
		}
		settings[name].template = folder
	}
	return settings, nil
}

// servers returns the programs and the servers that the flags describe.
func (f *modelFlags) servers() (external.Servers, error) {
	settings, err := f.declared()
	if err != nil {
		return nil, err
	}
	if err := errors.Join(
		apply(settings, "--model-concurrency", f.ModelConcurrency, "a whole number from 1 to 1024", func(s *modelSettings, text string) bool {
			return parseCount(&s.Concurrency, text, 1, 1024)
		}),
		apply(settings, "--model-retries", f.ModelRetries, "a whole number from 0 to 20", func(s *modelSettings, text string) bool {
			return parseCount(&s.Retries, text, 0, 20)
		}),
		apply(settings, "--model-timeout", f.ModelTimeout, "a time such as 90s or 12h", func(s *modelSettings, text string) bool {
			s.Timeout, _ = time.ParseDuration(text)
			return s.Timeout > 0
		}),
	); err != nil {
		return nil, err
	}
	servers := external.Servers{}
	for name, s := range settings {
		server, err := s.server(name)
		if err != nil {
			return nil, err
		}
		servers[name] = server
	}
	return servers, nil
}

// apply sets a flag's values: first those for every server, and then those for one by name.
func apply(settings map[string]*modelSettings, flag string, values []string, wanted string, set func(*modelSettings, string) bool) error {
	for _, named := range []bool{false, true} {
		for _, text := range values {
			if strings.Contains(text, "=") != named {
				continue
			}
			targets := settings
			if name, value, _ := strings.Cut(text, "="); named {
				if text, targets = value, map[string]*modelSettings{name: settings[name]}; settings[name] == nil {
					return fmt.Errorf("%s names %s, and no --model-command or --model-server does", flag, name)
				}
			}
			if !set(new(modelSettings), text) {
				return fmt.Errorf("%s must be %s, not %q", flag, wanted, text)
			}
			for _, s := range targets {
				set(s, text)
			}
		}
	}
	return nil
}

func parseCount(count *int, text string, least, most int) bool {
	n, err := strconv.Atoi(text)
	*count = n
	return err == nil && least <= n && n <= most
}

// Validate is called by kong.
func (f *modelFlags) Validate() error {
	_, err := f.servers()
	return err
}
