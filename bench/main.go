//go:build linux

// Command bench runs pfbound and OpenTURNS side by side on the front axle, and
// holds the ratios against their targets. Run it from the top of the repository:
//
//	go run ./bench
//
// It needs a Python with OpenTURNS, such as Debian's python3-openturns.
package main

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
	"text/tabwriter"

	"github.com/pfbound/pfbound/internal/solve"
)

//go:embed openturns_axle.py
var baselineScript string

var (
	python = flag.String("python", "/usr/bin/python3", "a Python that has OpenTURNS")
	rounds = flag.Int("rounds", 3, "how often the programs take turns; each is credited with its best")
)

const (
	rateSamples   = 50_000_000
	memorySamples = 1_000_000_000
	runs          = 5 // in each round, as many as the baseline makes
)

func main() {
	flag.Parse()
	log.SetFlags(0)
	if err := run(context.Background()); err != nil {
		log.Fatal("bench: ", err)
	}
}

// figures are the best that each program reached.
type figures struct {
	baselineVersion               string
	baselineRate, baselineSeconds float64
	cpuRate, oneCore, twoCores    float64 // samples a second
	defaultSeconds, peakMegabytes float64
}

func run(ctx context.Context) error {
	dir, err := os.MkdirTemp("", "pfbound-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	p := program{filepath.Join(dir, "pfbound")}
	if _, err := output(exec.CommandContext(ctx, "go", "build", "-o", p.path, "./cmd/pfbound")); err != nil {
		return err
	}
	best := figures{baselineSeconds: math.Inf(1), defaultSeconds: math.Inf(1)}
	for round := range *rounds {
		log.Printf("round %d of %d", round+1, *rounds)
		if err := best.timeBaseline(ctx); err != nil {
			return err
		}
		for range runs {
			if err := errors.Join(best.timeSampling(ctx, p), best.timeDefault(ctx, p)); err != nil {
				return err
			}
		}
	}
	log.Printf("%.0e samples, for the memory", float64(memorySamples))
	_, process, err := p.solve(ctx, runtime.NumCPU(), memorySamples)
	if err != nil {
		return err
	}
	usage, _ := process.SysUsage().(*syscall.Rusage)
	best.peakMegabytes = float64(usage.Maxrss) * 1024 / 1e6
	return best.report()
}

func (f *figures) timeBaseline(ctx context.Context) error {
	text, err := output(exec.CommandContext(ctx, *python, "-c", baselineScript))
	if err != nil {
		return fmt.Errorf("%w\ninstall python3-openturns, or name another Python with -python", err)
	}
	var got struct {
		Version       string
		Rate, Seconds float64
	}
	if err := json.Unmarshal(text, &got); err != nil {
		return err
	}
	f.baselineVersion, f.baselineRate, f.baselineSeconds = got.Version, max(f.baselineRate, got.Rate), min(f.baselineSeconds, got.Seconds)
	return nil
}

func (f *figures) timeSampling(ctx context.Context, p program) error {
	one, process, err := p.solve(ctx, 1, rateSamples)
	if err != nil {
		return err
	}
	two, _, err := p.solve(ctx, 2, rateSamples)
	if err != nil {
		return err
	}
	f.cpuRate = max(f.cpuRate, rateSamples/(process.UserTime()+process.SystemTime()).Seconds())
	f.oneCore, f.twoCores = max(f.oneCore, rateSamples/one.Seconds), max(f.twoCores, rateSamples/two.Seconds)
	return nil
}

func (f *figures) timeDefault(ctx context.Context, p program) error {
	result, _, err := p.solve(ctx, runtime.NumCPU(), 0)
	if err == nil {
		f.defaultSeconds = min(f.defaultSeconds, result.Seconds)
	}
	return err
}

func (f *figures) report() (err error) {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 3, ' ', 0)
	fmt.Fprintf(table, "Front axle\tpfbound %s\tAgainst\tRatio\tTarget\n", solve.Version)
	row := func(work, ours, theirs string, ratio, target float64) {
		verdict := "met"
		if ratio < target {
			verdict, err = "MISSED", errors.New("a target was missed")
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%.2f\t%.1f %s\n", work, ours, theirs, ratio, target, verdict)
	}
	millions := func(rate float64) string { return fmt.Sprintf("%.1f million", rate/1e6) }
	milliseconds := func(seconds float64) string { return fmt.Sprintf("%.1f ms", 1000*seconds) }
	openTURNS := "OpenTURNS " + f.baselineVersion
	row("Monte Carlo, samples a CPU second", millions(f.cpuRate), openTURNS+": "+millions(f.baselineRate), f.cpuRate/f.baselineRate, 2.5)
	row("Monte Carlo on two cores, samples a second", millions(f.twoCores), "one core: "+millions(f.oneCore), f.twoCores/f.oneCore, 1.7)
	row("Default job, with curves", milliseconds(f.defaultSeconds), openTURNS+", four corners: "+milliseconds(f.baselineSeconds), f.baselineSeconds/f.defaultSeconds, 1)
	row("Peak memory at 1e9 samples", fmt.Sprintf("%.0f MB", f.peakMegabytes), "100 MB", 100/f.peakMegabytes, 1)
	return errors.Join(table.Flush(), err)
}

// program is a build of pfbound.
type program struct{ path string }

// solve runs the front axle on so many threads: as it stands, or given a number
// of samples, by Monte Carlo at the lower bound's corner.
func (p program) solve(ctx context.Context, threads, samples int) (result solve.Result, process *os.ProcessState, err error) {
	document, err := os.ReadFile("examples/front-axle.json")
	if err != nil {
		return result, nil, err
	}
	if samples > 0 {
		document = bytes.Replace(document, []byte("[11, 13]"), []byte("13"), 1)
		document = bytes.Replace(document, []byte("[13, 15]"), []byte("15"), 1)
		document = bytes.Replace(document, []byte("{"), fmt.Appendf(nil, `{"analysis": {"estimator": "monte_carlo", "samples": %d},`, samples), 1)
	}
	command := exec.CommandContext(ctx, p.path, "solve", "--json", "-")
	command.Stdin, command.Env = bytes.NewReader(document), append(os.Environ(), fmt.Sprint("GOMAXPROCS=", threads))
	text, err := output(command)
	if err == nil {
		err = json.Unmarshal(text, &result)
	}
	if err == nil && (math.Abs(result.Lower.PF/4.538e-4-1) > 0.2 || samples > 0 && result.Evaluations != int64(samples)) {
		err = fmt.Errorf("a wrong result is not worth timing:\n%s", text)
	}
	return result, command.ProcessState, err
}

func output(command *exec.Cmd) ([]byte, error) {
	command.Stderr = os.Stderr
	text, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", command.Path, err)
	}
	return text, nil
}
