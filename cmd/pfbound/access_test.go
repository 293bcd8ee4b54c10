package main

import (
	"crypto/sha256"
	"maps"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/pfbound/pfbound/api"
)

func tokenFile(t testing.TB, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "tokens")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestATokenFileAsPeopleSaveIt(t *testing.T) {
	const clean = "# the portal\nportal=c2VjcmV0==\nzoë=x\n"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	want := api.Tokens{sha256.Sum256([]byte("c2VjcmV0==")): "portal", sha256.Sum256([]byte("x")): "zoë"}
	for _, text := range []string{
		clean, utf16, "\uFEFF" + strings.ReplaceAll(clean, "\n", "\r\n"), strings.ReplaceAll(clean, "\n", "\r"), "\n portal = c2VjcmV0==\t\n\nzoë=x",
	} {
		if got, err := (&accessFlags{TokenFile: tokenFile(t, text)}).tokens(); err != nil || !maps.Equal(got, want) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
}

func FuzzTokenFile(f *testing.F) {
	f.Add("a=hush\n# b\r\nc = d")
	f.Fuzz(func(t *testing.T, text string) {
		tokens, err := (&accessFlags{TokenFile: tokenFile(t, text)}).tokens()
		if _, blank := tokens[sha256.Sum256(nil)]; blank || err == nil && len(tokens) == 0 {
			t.Errorf("%q leaves the server open", text)
		}
	})
}

func TestMistakesOfAccessShowNoSecret(t *testing.T) {
	for args, mentions := range map[string]string{
		"--token hush":                          "--token number 1 must be NAME=SECRET",
		"--token=":                              "would leave the server open",
		"--token-file=":                         "would leave the server open",
		"--token -hush":                         "not shown",
		"--token hush==":                        "must be NAME=SECRET",
		"--allowed-host https://solver.example": "no URL",
		"--token a=":                            "must be NAME=SECRET",
		"--token a hush":                        "not shown",
		"--token a=hush --token b=hush":         "number 2 has the secret of another name",
		"--token-file " + tokenFile(t, "a=1\nb=\"hush\""): "line 2 of",
		"--token-file " + tokenFile(t, "# a=hush"):        "has no token",
		"--token a=hush --adopt-jobs b":                   "must be the NAME of a token",
		"--cors-origin *":                                 "any web page",
		"--cors-origin portal.example":                    "a scheme and a host",
		"postgres://u:hush@localhost/d":                   "not shown",
		"--max-body 1,5GB":                                "not a size",
		"--keep-jobs 30":                                  "not a time such as",
		"--max-problem 5MiB":                              "at most 4MiB",
	} {
		status, _, errs := execute(t, "", strings.Fields("serve --listen 127.0.0.1:0 "+args)...)
		if status == 0 || !strings.Contains(errs, mentions) || strings.Contains(errs, "hush") {
			t.Errorf("%s: status %d, %s", args, status, errs)
		}
	}
}

func TestOnlyLoopbackIsOpenUnasked(t *testing.T) {
	everywhere := &net.TCPAddr{IP: net.IPv6unspecified}
	for i, test := range []struct {
		flags   accessFlags
		address *net.TCPAddr
		allowed bool
	}{
		{accessFlags{}, &net.TCPAddr{IP: net.IPv6loopback}, true},
		{accessFlags{}, everywhere, false},
		{accessFlags{AllowUnauthenticated: true}, everywhere, true},
		{accessFlags{Token: []string{"a=b"}}, everywhere, true},
	} {
		if err := test.flags.configure(&api.Config{}, test.address.String(), test.address); (err == nil) != test.allowed {
			t.Errorf("case %d gives %v", i, err)
		}
	}
}

func TestAServerAnswersToItsOwnNames(t *testing.T) {
	machine, err := os.Hostname()
	if err != nil {
		t.Skip(err)
	}
	var config api.Config
	flags := accessFlags{AllowUnauthenticated: true, AllowedHost: []string{"proxy.example.:443"}}
	err = flags.configure(&config, "solver.example:8080", &net.TCPAddr{IP: net.IPv4zero})
	if want := []string{"proxy.example", "solver.example", machine}; err != nil || !slices.Equal(config.Hosts, want) {
		t.Errorf("got %v, %v, want %v", config.Hosts, err, want)
	}
}
