// Command pfbound computes bounds on a structure's failure probability, as a
// service or on one file.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"strconv"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/pfbound/pfbound/internal/report/summary"
	"github.com/pfbound/pfbound/internal/solve"
)

type commands struct {
	Solve   solveCommand   `cmd:"" help:"Solve a problem here and now, with no database."`
	Submit  submitCommand  `cmd:"" help:"Send a problem and its files to a server, and wait for the result."`
	Serve   serveCommand   `cmd:"" help:"Run the HTTP API and its workers."`
	Worker  workerCommand  `cmd:"" help:"Run workers alone, on PostgreSQL."`
	Version versionCommand `cmd:"" help:"Print the version."`
}

// console is what a command has of its process.
type console struct {
	in       io.Reader
	out, err io.Writer
}

// ballast is never touched, so it takes no real memory. The collector counts it as live, and
// would otherwise run several times in a job of a few milliseconds.
const ballast = 16 << 20

func main() {
	untouched := make([]byte, ballast)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	status := run(ctx, os.Args[1:], console{os.Stdin, os.Stdout, os.Stderr})
	runtime.KeepAlive(untouched)
	os.Exit(status)
}

// run returns the exit status: 1 for a failure, 2 for a wrong command line, and 3 for a check that has failed.
func run(ctx context.Context, args []string, c console) int {
	if len(args) == 0 {
		args = []string{"--help"}
	}
	helped := false
	parsed, err := kong.Must(&commands{},
		kong.Name("pfbound"),
		kong.Description("Bounds on a structure's failure probability, when its inputs are known only within intervals."),
		kong.DefaultEnvars("PFBOUND"),
		kong.Vars{"data": defaultDataDir()},
		kong.Writers(c.out, c.err),
		kong.Exit(func(int) { helped = true }),
		kong.BindFor(ctx), kong.Bind(c),
	).Parse(args)
	if helped {
		return 0
	}
	if err != nil {
		fmt.Fprintf(c.err, "pfbound: %s; see pfbound --help\n", withoutSecrets(err.Error(), args))
		return 2
	}
	if err := parsed.Run(); err != nil {
		fmt.Fprintln(c.err, "pfbound:", summary.Printable(err.Error()))
		if errors.Is(err, errNotMet) {
			return 3
		}
		return 1
	}
	return 0
}

// withoutSecrets returns a message about a command line without the arguments that follow
// --token or hold a password. A space too many makes kong repeat those.
func withoutSecrets(message string, args []string) string {
	secret := false
	for i, arg := range args {
		if strings.HasPrefix(arg, "-") {
			if i > 0 && args[i-1] == "--token" {
				message = strings.ReplaceAll(message, strconv.Quote(arg), "(not shown)")
			}
			secret = arg == "--token" || strings.HasPrefix(arg, "--token=")
		} else if secret || strings.Contains(arg, "://") && strings.Contains(arg, "@") {
			message = strings.Replace(message, "argument "+arg, "argument (not shown, as it may be a secret)", 1)
		}
	}
	return message
}

type versionCommand struct{}

func (versionCommand) Run(c console) error {
	_, err := fmt.Fprintln(c.out, "pfbound", solve.Version)
	return err
}
