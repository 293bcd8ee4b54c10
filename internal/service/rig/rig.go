// Package rig runs real pfbound processes and a PostgreSQL of their own on loopback, for the
// tests that break them and for the benchmarks.
package rig

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
)

// Process is a pfbound that runs.
type Process struct {
	command *exec.Cmd
	ready   chan string // gets its URL, if it has one, and is closed when it ends
	ended   chan struct{}

	mu  sync.Mutex
	log strings.Builder
}

// Start runs a binary, which is killed when ctx ends. It sees none of the caller's settings.
func Start(ctx context.Context, binary string, args ...string) (*Process, error) {
	p := &Process{command: exec.CommandContext(ctx, binary, args...), ready: make(chan string, 1), ended: make(chan struct{})}
	p.command.Env = slices.DeleteFunc(os.Environ(), func(entry string) bool {
		return strings.HasPrefix(entry, "PFBOUND_") || strings.HasPrefix(entry, "DATABASE_URL=")
	})
	log, err := p.command.StderrPipe()
	if err == nil {
		err = p.command.Start()
	}
	if err != nil {
		return nil, err
	}
	go func() {
		defer close(p.ended)
		defer close(p.ready)
		address := regexp.MustCompile(`http://[^\s"]+`)
		for lines := bufio.NewScanner(log); lines.Scan(); {
			p.mu.Lock()
			p.log.WriteString(lines.Text() + "\n")
			p.mu.Unlock()
			if strings.Contains(lines.Text(), "is ready") {
				p.ready <- address.FindString(lines.Text())
			}
		}
		_ = p.command.Wait() // Stop reads the status
	}()
	return p, nil
}

// Ready waits until the process has started, and returns a client for its address.
func (p *Process) Ready() (Client, error) {
	url, ok := <-p.ready
	if !ok {
		return "", fmt.Errorf("the process ended: %s", p.Log())
	}
	return Client(url), nil
}

// Log returns what the process has said so far.
func (p *Process) Log() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.log.String()
}

// Kill ends the process as kill -9 does.
func (p *Process) Kill() {
	_ = p.command.Process.Kill() // it may have ended
	<-p.ended
}

// Signal sends one, unless the process has ended.
func (p *Process) Signal(signal os.Signal) { _ = p.command.Process.Signal(signal) }

// Stop sends SIGTERM, and returns the exit status.
func (p *Process) Stop() int {
	p.Signal(syscall.SIGTERM)
	<-p.ended
	return p.command.ProcessState.ExitCode()
}

// Client is the URL of a server.
type Client string

var connections = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 64}}

// Call makes a request with the given header names and values, and decodes a successful reply.
func (c Client) Call(ctx context.Context, method, path string, body []byte, reply any, headers ...string) (status int, err error) {
	request, err := http.NewRequestWithContext(ctx, method, string(c)+path, bytes.NewReader(body))
	if err != nil {
		return 0, err
	}
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	response, err := connections.Do(request)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	switch {
	case err != nil:
		return 0, err
	case response.StatusCode >= http.StatusMultipleChoices:
		return response.StatusCode, fmt.Errorf("%s %s: %s", method, path, text)
	}
	return response.StatusCode, json.Unmarshal(text, reply)
}
