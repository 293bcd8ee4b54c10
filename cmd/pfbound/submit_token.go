package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/alecthomas/kong"
)

// maxSecretBytes is about the longest header that proxies pass on.
const maxSecretBytes = 8 << 10

// submitToken is how submit is told its secret.
type submitToken struct {
	Token     unquoted `xor:"token" placeholder:"SECRET" help:"The bearer token, for a server that needs one."`
	TokenFile string   `xor:"token" placeholder:"FILE" help:"A file that holds just the token, which keeps it out of the list of processes."`
}

// unquoted is the value of a flag that no message may quote.
type unquoted string

// Decode is called by kong, whose own would quote a value that starts with a hyphen.
func (u *unquoted) Decode(ctx *kong.DecodeContext) error {
	next := ctx.Scan.Pop()
	if next.IsEOL() {
		return errors.New("the secret is missing")
	}
	*u = unquoted(fmt.Sprint(next.Value))
	return nil
}

// secret returns the token, which is empty if none was given.
func (s *submitToken) secret() (string, error) {
	flag, text := "--token", string(s.Token)
	if s.TokenFile != "" {
		var err error
		flag = "--token-file"
		if text, err = readText(s.TokenFile); err != nil {
			return "", fmt.Errorf("%s: %w", flag, err)
		}
	}
	if len(text) > maxSecretBytes {
		return "", fmt.Errorf("%s: the token is longer than %d KiB", flag, maxSecretBytes>>10)
	}
	text = strings.TrimSpace(text)
	if text == "" && s.TokenFile != "" {
		return "", fmt.Errorf("%s: %s is empty", flag, s.TokenFile)
	}
	if strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", fmt.Errorf("%s: the token must be the secret alone, on one line, in ASCII without spaces", flag)
	}
	return text, nil
}
