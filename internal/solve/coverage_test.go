package solve_test

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/pfbound/pfbound/internal/solve"
)

var seeds = flag.Int("seeds", 0, "measure the error and the coverage of cases over so many seeds")

// record is how a case went over many seeds.
type record struct {
	seeds, evaluations, warned float64
	errors, coverages          []float64 // of each bound that has a reference, once if both have the same
	costs                      []int64   // the evaluations of each run, in order of size
}

// measure repeats a case without its curves.
func measure(t *testing.T, v verification, seeds int, task func(testing.TB, object) *solve.Task) record {
	t.Helper()
	judged := slices.DeleteFunc([]string{"lower", "upper"}, func(side string) bool {
		want := v.references()[side].PF
		return want == nil || *want == 0 || v.Expect.PF != nil && side == "lower"
	})
	n := float64(seeds)
	r := record{seeds: n, errors: make([]float64, len(judged)), coverages: make([]float64, len(judged))}
	for seed := range seeds {
		result := run(t, task(t, with(v.Problem, object{"seed": seed + 1, "curve_points": 0})))
		if r.evaluations += float64(result.Evaluations) / n; slices.ContainsFunc(codes(result), func(code string) bool { return code != v.Expect.Warning }) {
			r.warned += 1 / n
		}
		r.costs = append(r.costs, result.Evaluations)
		for i, side := range judged {
			got, want := sides(result)[side], v.references()[side]
			r.errors[i] = math.Hypot(r.errors[i], (got.PF / *want.PF - 1)/math.Sqrt(n))
			if slack := *want.PF * want.SE; got.CI95[0]-slack <= *want.PF && *want.PF <= got.CI95[1]+slack {
				r.coverages[i] += 1 / n
			}
		}
	}
	slices.Sort(r.costs)
	return r
}

func asWritten(t testing.TB, problem object) *solve.Task {
	t.Helper()
	return prepare(t, problem)
}

// judge fails the test if the intervals hold the truth less often, or the error is further
// above its target, than chance explains. It returns r.
func (r record) judge(t *testing.T) record {
	t.Helper()
	for i, coverage := range r.coverages {
		if coverage < 0.95-3.5*math.Sqrt(0.95*0.05/r.seeds) || r.errors[i] > 0.05*(1+3.5/math.Sqrt(2*r.seeds)) {
			t.Errorf("%v is not as good as it claims", r)
		}
	}
	return r
}

// String returns the error, the coverage and the evaluations, as cells of a table.
func (r record) String() string {
	if r.warned > 0.5 {
		return fmt.Sprintf("warns | | %.0f", r.evaluations)
	}
	return fmt.Sprintf("%s | %s | %.0f", cell("%.1f", 100, r.errors), cell("%.0f", 100, r.coverages), r.evaluations)
}

func cell(format string, scale float64, numbers []float64) string {
	var words []string
	for _, x := range numbers {
		words = append(words, fmt.Sprintf(format, scale*x))
	}
	return strings.Join(words, ", ")
}

func TestCoverage(t *testing.T) {
	long(t)
	if *seeds > 0 {
		eachCase(t, func(t *testing.T, v verification) { t.Log(measure(t, v, *seeds, asWritten).judge(t)) })
		return
	}
	// Some 1,000 intervals are pooled. If 95% of them hold the truth, the share that does has a standard
	// deviation of 0.7%, so chance alone does not bring it down to 92%.
	const seedsEach, least = 60, 0.92
	var coverages []float64
	for _, name := range []string{
		"two-failure-modes", "circle", "uniform-corner", "origin-fails", "rp25", "four-branch", "governing-test",
		"steep-mode", "rare-band", "rare-coincidence", "vote-three-of-seven", "absorber-valley", "evidence-light-middle",
	} {
		coverages = append(coverages, measure(t, load(t, name), seedsEach, asWritten).judge(t).coverages...)
	}
	pooled := stat.Mean(coverages, nil)
	if t.Logf("%.1f%% of %d intervals hold the truth", 100*pooled, seedsEach*len(coverages)); pooled < least {
		t.Errorf("that is less than %.0f%%", 100*least)
	}
}

// tabled are the cases of the table in docs/verification.md, with what each has.
var tabled = [][2]string{
	{"r-s", "two normal variables"},
	{"rp8", "six lognormal variables"},
	{"rp14", "a shaft, with a Gumbel load"},
	{"rp22", "a parabola"},
	{"rp24", "a quartic"},
	{"rp25", "a wedge"},
	{"rp28", "a product, with two design points"},
	{"rp31", "a narrow quartic"},
	{"rp33", "two planes"},
	{"rp35", "three design points"},
	{"rp38", "seven variables"},
	{"rp53", "a wave"},
	{"rp54", "a sum of 20 exponentials"},
	{"rp55", "bands, and p above one half"},
	{"rp57", "wedges and an island"},
	{"rp63", "100 variables, and the origin fails"},
	{"rp75", "a saddle at the origin"},
	{"rp77", "a jump"},
	{"rp89", "a slope that misleads"},
	{"rp107", "ten variables, far out"},
	{"rp110", "a trap for subset simulation"},
	{"rp111", "four design points"},
	{"four-branch", "four modes"},
	{"front-axle", "6 variables, 2 intervals"},
	{"composite-beam", "19 variables, 4 intervals"},
	{"interior-minimum", "the least is inside the box"},
	{"two-failure-modes", "the least is where two modes cross"},
	{"far-tail", "a bound near 1e-23"},
	{"curvature-only", "the first order is flat in θ"},
	{"masked-resonance", "a resonance that a mode hides"},
	{"narrow-paraboloid", "the first order is 80 times too high"},
	{"ball-nearby", "a tiny mode beside a distant one"},
	{"sixty-heavy-tails", "60 modes of one sum"},
	{"undefined-samples", "a root of a negative number"},
	{"asi-spread-monte_carlo", "`augmented_space`"},
	{"imprecise-load", "a first excursion, 7 intervals"},
	{"two-bandwidths", "a slow and a fast mode cross"},
	{"noise-random-limit", "a random limit"},
	{"noise-weak-band", "a limit that drops in a thin band"},
	{"box-data-rare", "a band from twelve tests"},
	{"box-resonance", "a resonance inside a p-box"},
	{"box-lognormal", "an envelope with intervals"},
	{"evidence-light-middle", "an interval of little mass"},
	{"evidence-light-pair", "two such must meet"},
	{"evidence-mixed", "evidence and an interval"},
	{"evidence-limit", "evidence on a first excursion"},
}

// TestTable prints that table. It judges the default plan; of the frugal one it only reports.
func TestTable(t *testing.T) {
	if *seeds == 0 {
		t.Skip("give -seeds to make the table")
	}
	rows := make([]string, len(tabled))
	t.Cleanup(func() { fmt.Println(strings.Join(rows, "\n")) })
	for i, entry := range tabled {
		t.Run(entry[0], func(t *testing.T) {
			t.Parallel()
			v, frugal := load(t, entry[0]), " | | "
			if task := prepare(t, v.Problem); task.Model == nil && task.Boxes == nil && task.Analysis.Method == "" {
				frugal = measure(t, v, *seeds, blackBox).String()
			}
			references := []float64{*v.references()["lower"].PF, *v.references()["upper"].PF}
			rows[i] = fmt.Sprintf("| `%s` | %s | %s | %v | %s |", entry[0], entry[1], cell("%.3g", 1, slices.Compact(references)), measure(t, v, *seeds, asWritten).judge(t), frugal)
		})
	}
}
