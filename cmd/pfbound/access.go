package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/pfbound/pfbound/api"
	"github.com/pfbound/pfbound/internal/text/lines"
)

// accessFlags say who is let in.
type accessFlags struct {
	Token                []string `placeholder:"NAME=SECRET" help:"Want a bearer token, and show each NAME only its own jobs. It repeats."`
	TokenFile            string   `placeholder:"FILE" help:"Read tokens from a file, one NAME=SECRET in each line."`
	AdoptJobs            string   `placeholder:"NAME" help:"Give the jobs that were submitted without a token to this name."`
	AllowUnauthenticated bool     `help:"Listen beyond loopback without tokens. Whoever reaches the server can then read and delete every job."`
	AllowedHost          []string `placeholder:"NAME" help:"A host name beside localhost that a server without tokens answers to. It repeats."`
	CORSOrigin           []string `name:"cors-origin" placeholder:"ORIGIN" help:"A site whose pages may call the API, such as https://portal.example. It repeats."`
}

// tokenForm has the name, and a secret that can stand in a header. That does not start with =, or a
// secret in base64 that lacks its name would become the name, with its padding as the secret.
var tokenForm = regexp.MustCompile(`^([\pL\pN_.@-]{1,100})[\s\pZ]*=[\s\pZ]*([!#-&(-+\--<>-~][!#-&(-+\--~]*)$`)

// tokens returns those of the flags and the file. Its errors never repeat what may be a secret.
func (f *accessFlags) tokens() (api.Tokens, error) {
	tokens := api.Tokens{}
	add := func(place, text string) error {
		switch parts := tokenForm.FindStringSubmatch(strings.TrimSpace(text)); {
		case parts == nil:
			return fmt.Errorf("%s must be NAME=SECRET, with a name of letters, digits, _, ., @ and -, and a secret of ASCII without spaces, commas or quotes", place)
		case !tokens.Add(parts[1], parts[2]):
			return fmt.Errorf("%s has the secret of another name", place)
		}
		return nil
	}
	for i, text := range f.Token {
		if err := add(fmt.Sprintf("--token number %d", i+1), text); err != nil {
			return nil, err
		}
	}
	if f.TokenFile == "" {
		return tokens, nil
	}
	text, err := readText(f.TokenFile)
	if err != nil {
		return nil, fmt.Errorf("--token-file: %w", err)
	}
	listed := false
	for i, line := range regexp.MustCompile(`\r\n?|\n`).Split(text, -1) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		if err := add(fmt.Sprintf("line %d of %s", i+1, f.TokenFile), line); err != nil {
			return nil, err
		}
		listed = true
	}
	if !listed {
		return nil, fmt.Errorf("%s has no token, which would leave the server open; add a line NAME=SECRET", f.TokenFile)
	}
	return tokens, nil
}

// readText returns a small file, in whatever form of Unicode it was saved.
func readText(path string) (string, error) {
	const most = 1 << 20
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(lines.Decoded(file), most+1))
	if len(text) > most {
		return "", fmt.Errorf("%s is larger than 1 MiB", path)
	}
	return string(text), err
}

// configure sets the access of a server that was asked to listen somewhere, and got an address.
func (f *accessFlags) configure(config *api.Config, asked string, address net.Addr) (err error) {
	if config.Tokens, err = f.tokens(); err != nil {
		return err
	}
	open, tcp := len(config.Tokens) == 0, address.(*net.TCPAddr)
	if config.Exposed = !tcp.IP.IsLoopback(); config.Exposed && open && !f.AllowUnauthenticated {
		return errors.New("without --token the server listens on loopback only; give it tokens, or say --allow-unauthenticated")
	}
	if f.AdoptJobs != "" && !slices.Contains(slices.Collect(maps.Values(config.Tokens)), f.AdoptJobs) {
		return errors.New("--adopt-jobs must be the NAME of a token")
	}
	hosts := slices.Clone(f.AllowedHost)
	if name, _, _ := net.SplitHostPort(asked); name != "" && net.ParseIP(name) == nil {
		hosts = append(hosts, name)
	}
	if name, err := os.Hostname(); err == nil && config.Exposed {
		hosts = append(hosts, name)
	}
	for _, host := range hosts {
		if strings.ContainsAny(host, "/*") {
			return errors.New("--allowed-host must be a whole name and no URL, as in solver.example")
		}
		if name, _, err := net.SplitHostPort(host); err == nil {
			host = name
		}
		config.Hosts = append(config.Hosts, strings.TrimSuffix(host, "."))
	}
	for _, given := range f.CORSOrigin {
		origin := strings.ToLower(strings.TrimSuffix(given, "/"))
		switch u, err := url.Parse(origin); {
		case origin == "*" && open:
			return errors.New("--cors-origin * would let any web page read and delete jobs; name the origins, or give the server tokens")
		case origin != "*" && (err != nil || u.Host == "" || origin != u.Scheme+"://"+u.Host || strings.Contains(origin, "*")):
			return fmt.Errorf("--cors-origin must be a scheme and a host, as in https://portal.example:8443, not %q", given)
		}
		config.Origins = append(config.Origins, origin)
	}
	return nil
}
