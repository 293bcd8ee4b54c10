//go:build linux

// Command bench runs pfbound side by side with OpenTURNS, NumPy and CalculiX, loads its
// service, and holds the figures against their targets. Run it from the top of the repository:
//
//	go run ./bench [axle | excursion | building | cores | service]
//
// It needs a Python with OpenTURNS and SciPy, such as Debian's python3-openturns
// and python3-scipy, with libopenblas0-pthread, and calculix-ccx. The service needs
// only PostgreSQL's server.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"text/tabwriter"

	"github.com/pfbound/pfbound/internal/solve"
)

var (
	python = flag.String("python", "/usr/bin/python3", "a Python that has OpenTURNS and SciPy")
	rounds = flag.Int("rounds", 3, "how often the programs take turns; each is credited with its best")
	bays   = flag.Int("bays", 3, "of the building, along each side; 10 give ten times the degrees of freedom")
)

// runs is how often pfbound does a short job in each round.
const runs = 5

// suite is a set of figures that are measured together.
type suite struct {
	name    string
	measure func(context.Context, program) ([]row, error)
}

var suites = []suite{{"axle", frontAxle}, {"excursion", firstExcursion}, {"building", concreteFrame}, {"cores", cores}, {"service", service}}

// row is one figure. Its ratio must reach the target, or with atMost not pass it.
type row struct {
	work, ours, theirs string
	ratio, target      float64
	atMost             bool
}

func main() {
	flag.Parse()
	log.SetFlags(0)
	if err := run(context.Background(), flag.Args()); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(ctx context.Context, names []string) error {
	chosen := slices.DeleteFunc(slices.Clone(suites), func(s suite) bool { return len(names) > 0 && !slices.Contains(names, s.name) })
	if len(chosen) < len(names) {
		return fmt.Errorf("unknown suite among %v", names)
	}
	dir, err := os.MkdirTemp("", "pfbound-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	p := program{filepath.Join(dir, "pfbound")}
	if _, err := output(exec.CommandContext(ctx, "go", "build", "-o", p.path, "./cmd/pfbound")); err != nil {
		return err
	}
	var rows []row
	for _, s := range chosen {
		log.Print(s.name)
		more, err := s.measure(ctx, p)
		if err != nil {
			return err
		}
		rows = append(rows, more...)
	}
	return report(rows)
}

func report(rows []row) (err error) {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 3, ' ', 0)
	fmt.Fprintf(table, "Work\tpfbound %s\tAgainst\tRatio\tTarget\n", solve.Version)
	for _, r := range rows {
		side, met, verdict := "≥", r.ratio >= r.target, "met"
		if r.atMost {
			side, met = "≤", r.ratio <= r.target
		}
		if !met {
			verdict, err = "MISSED", errors.New("a target was missed")
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%.2f\t%s %.1f %s\n", r.work, r.ours, r.theirs, r.ratio, side, r.target, verdict)
	}
	return errors.Join(table.Flush(), err)
}

func milliseconds(seconds float64) string { return fmt.Sprintf("%.1f ms", 1000*seconds) }
