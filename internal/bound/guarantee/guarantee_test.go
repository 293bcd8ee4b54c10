package guarantee

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/problem"
)

func parse(t testing.TB, text string) *problem.Problem {
	t.Helper()
	d, err := document.Parse([]byte(text), document.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return d.Problem
}

func prove(t testing.TB, p *problem.Problem, settings Settings, within time.Duration) Proof {
	t.Helper()
	proof, err := Prove(p, settings, budget.New(t.Context(), 1, within, new(budget.Gauge)))
	if err != nil {
		t.Fatal(err)
	}
	return proof
}

const standard = `{"distribution": "normal", "mean": 0, "std": 1}`

// slanted has six variables, so that its paving is far heavier than its failures. It is worst inside the box.
var (
	slanted = fmt.Sprintf(`{"parameters": {"k": {"interval": [0, 1]}, "m": {"interval": [0, 1]}},
		"variables": {"a": %s, "b": %[1]s, "c": %[1]s, "d": %[1]s, "e": %[1]s, "f": %[1]s},
		"failure": "a + b + c + d + e + f*cos(k*m) + a*sin(k*m) - a*sin(k*m) >= 6 + 5*(k - 0.3)^2 + m"}`, standard)
	slantedTruth = gauss.CDF(-6.0 / math.Sqrt(6))
)

// A guarantee from few samples is often near the truth, so the share of misses shows its real confidence.
func TestTheConfidenceIsWhatIsStated(t *testing.T) {
	t.Parallel()
	const seeds, confidence = 400, 0.8
	p, misses := parse(t, slanted), 0
	effort := policy.Guarantee{Failures: 60, FewestFailures: 60, Tolerance: 0.001, LooseTolerance: 0.001, Easy: 1e6, Most: 20e6}
	for seed := range seeds {
		if prove(t, p, Settings{Confidence: confidence, Effort: effort, Seed: random.Seed(seed), Expected: slantedTruth}, time.Hour).Upper < slantedTruth {
			misses++
		}
	}
	// It may miss less often than is stated, since each sample may choose its own worst θ, but not much less.
	allowed := distuv.Binomial{N: seeds, P: 1 - confidence}
	if float64(misses) > allowed.Mean()+3*allowed.StdDev() || misses < seeds/20 {
		t.Errorf("%d of %d guarantees are below the truth", misses, seeds)
	}
}

func TestItHoldsWheneverItStops(t *testing.T) {
	t.Parallel()
	p, last := parse(t, slanted), 2.0
	for _, seconds := range []float64{1e-9, 1e-3, 1e-2, 10} {
		for _, expected := range []float64{0, 1e-12, slantedTruth, 0.5} {
			settings := Settings{Confidence: 0.9999, Effort: policy.ModestGuarantee().Within(seconds), Expected: expected}
			upper := prove(t, p, settings, time.Hour).Upper
			if !(upper >= slantedTruth && upper <= 1) {
				t.Errorf("with %g s and %g expected, the guarantee is %g", seconds, expected, upper)
			}
			if expected == slantedTruth {
				last = upper
			}
		}
	}
	if last > 1.25*slantedTruth {
		t.Errorf("the full effort gives %g, and the truth is %g", last, slantedTruth)
	}
	if late := prove(t, p, Settings{Confidence: 0.95, Effort: policy.ModestGuarantee(), Expected: slantedTruth}, -time.Second); late.Upper != 1 || late.Witness.At != nil {
		t.Errorf("without any time, the proof is %+v", late)
	}
}

func TestThreadsChangeNoGuarantee(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	p, settings := parse(t, slanted), Settings{Confidence: 0.95, Effort: policy.ModestGuarantee(), Seed: 5, Expected: slantedTruth / 3}
	runtime.GOMAXPROCS(1)
	one := prove(t, p, settings, time.Hour)
	runtime.GOMAXPROCS(8)
	eight := prove(t, p, settings, time.Hour)
	if one.Upper != eight.Upper || one.Evaluations != eight.Evaluations || !slices.Equal(one.Witness.At, eight.Witness.At) {
		t.Errorf("one thread gives %+v, and eight %+v", one, eight)
	}
}

// No search tells the guarantee where to look here.
func TestGuaranteesAgainstClosedForms(t *testing.T) {
	t.Parallel()
	problemOf := func(x, failure, more string) string {
		return fmt.Sprintf(`{"parameters": {"k": {"interval": [0, 1]}}, "variables": {"x": %s, "y": %s}, "failure": %q%s}`, x, standard, failure, more)
	}
	for name, c := range map[string]struct {
		text  string
		truth float64
	}{
		"a spike in θ":      {problemOf(standard, "x >= 5 - 2*exp(-((k - 0.6137)/1e-5)^2)", ""), gauss.CDF(-3)},
		"a thin band":       {problemOf(standard, "abs(x - 1) < 1e-7 or y > 6", ""), 2e-7*math.Exp(gauss.LogPDF(1)) + gauss.CDF(-6)},
		"a moving band":     {problemOf(standard, "abs(x - 2 - 3*k) < 0.01", ""), gauss.CDF(-1.99) - gauss.CDF(-2.01)},
		"a tie":             {problemOf(standard, "floor(x) > 3 + k", ""), gauss.CDF(-4)},
		"no value":          {problemOf(standard, "sqrt(4 - k - x) > 100", ""), gauss.CDF(-3)},
		"a guarded root":    {problemOf(`{"distribution": "normal", "mean": "k", "std": 1}`, "if(x > 0, sqrt(x), 0) >= 2", ""), gauss.CDF(-3)},
		"a guarded log":     {problemOf(`{"distribution": "normal", "mean": "k", "std": 1}`, "x > 0 and log(x) >= log(4)", ""), gauss.CDF(-3)},
		"the end of a root": {problemOf(standard, "x >= 3 + sqrt(1 - (3*k/3)^2)", ""), gauss.CDF(-3)},
		"a correlation":     {problemOf(standard, "x + y >= 6", `, "correlations": [{"between": ["x", "y"], "rho": "0.8 - (k - 0.4)^2"}]`), gauss.CDF(-6 / math.Sqrt(3.6))},
		"a gamma shape":     {problemOf(`{"distribution": "gamma", "shape": "1 + k", "scale": 1}`, "x >= 12", ""), 13 * math.Exp(-12)},
		"a cut":             {problemOf(`{"distribution": "normal", "mean": "k", "std": 1, "truncate": {"lower": 0}}`, "x >= 4", ""), gauss.CDF(-3) / gauss.CDF(1)},
		"a p-box":           {problemOf(`{"distribution": "pbox", "envelope": [{"distribution": "normal", "mean": [0, "k"], "std": [1, 2]}]}`, "x >= 8", ""), gauss.CDF(-3.5)},
		"a lognormal p-box": {
			problemOf(`{"distribution": "pbox", "envelope": [{"distribution": "lognormal", "mean": [9, 10], "cov": [0.1, 0.2]}]}`, "x >= 20", ""),
			gauss.CDF(-(math.Log(2) + math.Log(1.04)/2) / math.Sqrt(math.Log(1.04))),
		},
		"evidence": {
			problemOf(`{"distribution": "evidence", "focal": [{"interval": [-9, -8], "mass": 0.5}, {"interval": [0, 1], "mass": 1e-6}, {"interval": [9, 10], "mass": 0.499999}]}`, "y >= abs(x - 0.3)", ""),
			0.5e-6,
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			proof := prove(t, parse(t, c.text), Settings{Confidence: 0.9999, Effort: policy.ModestGuarantee()}, time.Hour)
			if proof.Upper < c.truth || proof.Upper > 1.25*c.truth || math.Abs(proof.Witness.P/c.truth-1) > 0.2 {
				t.Errorf("the guarantee is %g and its witness %g at %v, want %g", proof.Upper, proof.Witness.P, proof.Witness.At, c.truth)
			}
		})
	}
}

func TestClopperPearson(t *testing.T) {
	t.Parallel()
	for _, c := range [][2]int64{{0, 1}, {0, 1e9}, {3, 10}, {9, 10}, {500, 2e7}, {2000, 2100}, {20_000, 1e5}} {
		for _, confidence := range []float64{0.5, 0.95, 0.9999} {
			want := mathext.InvRegIncBeta(float64(c[0]+1), float64(c[1]-c[0]), confidence)
			if got := clopperPearson(c[0], c[1], confidence); got < want*(1-1e-6) || got > want*(1+3e-6) {
				t.Errorf("%d of %d at %g: got %g, want %g", c[0], c[1], confidence, got, want)
			}
		}
	}
	if got, want := clopperPearson(1e6, 4e6, 0.95), 0.25+1.6449*math.Sqrt(0.25*0.75/4e6); math.Abs(got-want) > 1e-6 {
		t.Errorf("a million failures give %g, want %g", got, want)
	}
}

func BenchmarkProve(b *testing.B) {
	p := parse(b, slanted)
	for b.Loop() {
		prove(b, p, Settings{Confidence: 0.95, Effort: policy.ModestGuarantee(), Expected: slantedTruth}, time.Hour)
	}
}
