package main

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/service/umbridge"
)

// modelFlags name the only servers that problems can have called.
type modelFlags struct {
	ModelServer      []string `group:"Model servers" placeholder:"NAME=URL" help:"A UM-Bridge server that problems may name. This and the next flags repeat."`
	ModelConcurrency []string `group:"Model servers" placeholder:"[NAME=]N" help:"How many calls a server gets at once (default 1)."`
	ModelTimeout     []string `group:"Model servers" placeholder:"[NAME=]TIME" help:"How long one call may take (default 1h)."`
	ModelRetries     []string `group:"Model servers" placeholder:"[NAME=]N" help:"How often a run that crashes is tried again (default 2)."`
}

var serverName = regexp.MustCompile(`^[\pL\pN_.-]+$`)

// servers returns those that the flags describe.
func (f *modelFlags) servers() (external.Servers, error) {
	settings := map[string]*umbridge.Settings{}
	for _, given := range f.ModelServer {
		name, url, ok := strings.Cut(given, "=")
		if !ok || !serverName.MatchString(name) {
			return nil, errors.New("--model-server must be NAME=URL, as in fem=http://localhost:4242, with a name of letters, digits, _, . and -")
		}
		if settings[name] != nil {
			return nil, fmt.Errorf("--model-server names %s twice", name)
		}
		settings[name] = new(umbridge.Defaults)
		settings[name].URL = url
	}
	if err := errors.Join(
		apply(settings, "--model-concurrency", f.ModelConcurrency, "a whole number from 1 to 1024", func(s *umbridge.Settings, text string) bool {
			return parseCount(&s.Concurrency, text, 1, 1024)
		}),
		apply(settings, "--model-retries", f.ModelRetries, "a whole number from 0 to 20", func(s *umbridge.Settings, text string) bool {
			return parseCount(&s.Retries, text, 0, 20)
		}),
		apply(settings, "--model-timeout", f.ModelTimeout, "a time such as 90s or 12h", func(s *umbridge.Settings, text string) bool {
			s.Timeout, _ = time.ParseDuration(text)
			return s.Timeout > 0
		}),
	); err != nil {
		return nil, err
	}
	servers := external.Servers{}
	for name, s := range settings {
		server, err := umbridge.NewServer(name, *s)
		if err != nil {
			return nil, err
		}
		servers[name] = server
	}
	return servers, nil
}

// apply sets a flag's values: first those for every server, and then those for one by name.
func apply(settings map[string]*umbridge.Settings, flag string, values []string, wanted string, set func(*umbridge.Settings, string) bool) error {
	for _, named := range []bool{false, true} {
		for _, text := range values {
			if strings.Contains(text, "=") != named {
				continue
			}
			targets := settings
			if name, value, _ := strings.Cut(text, "="); named {
				if text, targets = value, map[string]*umbridge.Settings{name: settings[name]}; settings[name] == nil {
					return fmt.Errorf("%s names %s, and no --model-server does", flag, name)
				}
			}
			if !set(new(umbridge.Settings), text) {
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
