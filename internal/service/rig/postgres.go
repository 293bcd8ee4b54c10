package rig

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
)

// ErrNoPostgres is the error on a machine that lacks PostgreSQL's server.
var ErrNoPostgres = errors.New("PostgreSQL's initdb is neither on the PATH nor in /usr/lib/postgresql")

// Postgres is a cluster in a temporary folder, with the default settings.
type Postgres struct {
	URL      string
	bin, dir string
	port     int
}

// StartPostgres makes a cluster and starts it.
func StartPostgres(ctx context.Context) (*Postgres, error) {
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb") // the pattern is sound
	if path, err := exec.LookPath("initdb"); err == nil {
		found = append(found, path)
	}
	if len(found) == 0 || runtime.GOOS == "windows" {
		return nil, ErrNoPostgres
	}
	port, err := FreePort(ctx)
	if err != nil {
		return nil, err
	}
	p := &Postgres{URL: fmt.Sprintf("postgres://postgres@127.0.0.1:%d/postgres?sslmode=disable", port), bin: filepath.Dir(found[len(found)-1]), port: port}
	if p.dir, err = os.MkdirTemp("", "pfbound-postgres"); err != nil {
		return nil, err
	}
	if os.Geteuid() == 0 {
		err = exec.CommandContext(ctx, "chown", "postgres", p.dir).Run()
	}
	if err == nil {
		err = p.run(ctx, "initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
	}
	if err == nil {
		err = p.Resume(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(p.dir))
	}
	return p, nil
}

// FreePort returns one of loopback that nobody listens on now.
func FreePort(ctx context.Context) (int, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	return listener.Addr().(*net.TCPAddr).Port, listener.Close()
}

func (p *Postgres) run(ctx context.Context, program string, args ...string) error {
	words := append([]string{filepath.Join(p.bin, program), "-D", filepath.Join(p.dir, "data")}, args...)
	if os.Geteuid() == 0 { // PostgreSQL refuses to run as root
		words = append([]string{"runuser", "-u", "postgres", "--"}, words...)
	}
	command := exec.CommandContext(ctx, words[0], words[1:]...)
	command.Dir = p.dir
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", program, err, output)
	}
	return nil
}

// Crash stops the cluster as a power cut would.
func (p *Postgres) Crash(ctx context.Context) error {
	return p.run(ctx, "pg_ctl", "-m", "immediate", "stop")
}

// Resume starts the cluster.
func (p *Postgres) Resume(ctx context.Context) error {
	return p.run(ctx, "pg_ctl", "-l", filepath.Join(p.dir, "log"), "-w", "-o", fmt.Sprintf("-p %d -k %s -c listen_addresses=127.0.0.1", p.port, p.dir), "start")
}

// Close stops the cluster and removes it.
func (p *Postgres) Close(ctx context.Context) error {
	_ = p.Crash(context.WithoutCancel(ctx)) // it may be down
	return os.RemoveAll(p.dir)
}
