package solve_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/solve"
)

// slowCases take seconds, and minutes under the race detector.
var slowCases = []string{
	"noise-hidden-resonance", "thirty-series", "noise-circle", "parallel-six",
	"sphere-means", "moving-band", "named-double_loop-monte_carlo", "named-vertex-monte_carlo", "named-auto-monte_carlo",
	"thirteen-intervals", "imprecise-stiffness", "imprecise-stiffness-augmented", "imprecise-load-and-stiffness", "oscillator-linear-rule",
	"blow-up", "duffing", "soil-two-layers", "field-weibull",
	"box-ten", "box-correlated", "box-square-and-sum", "box-and-parameter", "box-narrow-band", "evidence-light-and-parameter",
	"box-slope-lower", "box-slope-upper", "box-resonance-hidden", "machines-together", "governing-case", "nested-windows",
}

// verification is a problem whose answer comes from a closed form, from
// quadrature, or where it says so from long runs of separate code.
type verification struct {
	name    string
	About   string
	Problem object
	Expect  struct {
		reference    // for both bounds
		Lower, Upper reference
		Curve        struct{ PF []float64 }
		Warning      string
	}
}

type reference struct {
	PF     *float64
	SE     float64     // its own relative error
	Within *[2]float64 // in place of PF
	At     map[string]float64
}

func (v verification) references() map[string]reference {
	if v.Expect.PF != nil {
		return map[string]reference{"lower": v.Expect.reference, "upper": v.Expect.reference}
	}
	return map[string]reference{"lower": v.Expect.Lower, "upper": v.Expect.Upper}
}

func sides(r *solve.Result) map[string]solve.Bound {
	return map[string]solve.Bound{"lower": r.Lower, "upper": r.Upper}
}

func load(t testing.TB, name string) (v verification) {
	t.Helper()
	file, err := os.Open(filepath.Join("testdata", name+".json"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	decoder := json.NewDecoder(file)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&v); err != nil {
		t.Fatal(name, err)
	}
	v.name = name
	return v
}

func eachCase(t *testing.T, test func(*testing.T, verification)) {
	t.Helper()
	paths, err := filepath.Glob("testdata/*.json")
	if err != nil || len(paths) == 0 {
		t.Fatal("no cases", err)
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".json")
		t.Run(name, func(t *testing.T) {
			if testing.Short() && slices.Contains(slowCases, name) {
				t.Skip("too slow for -short")
			}
			t.Parallel()
			test(t, load(t, name))
		})
	}
}

// checkEstimate allows four standard errors, and the rounding of a reference to five digits.
func checkEstimate(t *testing.T, what string, pf float64, cov *float64, want, se float64) {
	t.Helper()
	switch {
	case want == 0 && pf == 0:
	case cov == nil || *cov > 0.05:
		t.Errorf("%s is %g with a cov that misses the target", what, pf)
	case !(math.Abs(math.Log(pf/want)) <= 4*math.Hypot(*cov, se)+1e-4):
		t.Errorf("%s is %g with cov %.3f, want %g", what, pf, *cov, want)
	}
}

func TestCases(t *testing.T) {
	eachCase(t, func(t *testing.T, v verification) {
		if v.Expect.Curve.PF == nil {
			v.Problem = with(v.Problem, object{"curve_points": 0})
		}
		task := prepare(t, v.Problem)
		result := run(t, task)
		for side, want := range v.references() {
			got := sides(result)[side]
			if want.Within == nil {
				checkEstimate(t, side, got.PF, got.Cov, *want.PF, want.SE)
			} else if got.PF < want.Within[0] || got.PF > want.Within[1] {
				t.Errorf("%s is %g, want it in %v", side, got.PF, *want.Within)
			}
			if got.PF < got.CI95[0] || got.PF > got.CI95[1] {
				t.Errorf("%s is %g, outside its interval %v", side, got.PF, *got.CI95)
			}
			for _, p := range task.Parameters {
				if at, given := want.At[p.Name]; given && math.Abs(got.At[p.Name]-at) > 0.1*(p.Upper-p.Lower) {
					t.Errorf("%s is at %s = %g, want %g", side, p.Name, got.At[p.Name], at)
				}
			}
		}
		// One guarantee in twenty may be a few percent too low.
		if g, want := result.Guarantee.Upper, v.references()["upper"]; g != nil && want.PF != nil && *g < *want.PF*(0.9-4*want.SE) {
			t.Errorf("the guarantee is %g, below %g", *g, *want.PF)
		}
		for i, want := range v.Expect.Curve.PF {
			checkEstimate(t, "the curve", *result.Curves[0].PF[i], result.Curves[0].Cov[i], want, 0)
		}
		if got := codes(result); !slices.Equal(got, strings.Fields(v.Expect.Warning)) {
			t.Errorf("the warnings are %v, want %q", result.Warnings, v.Expect.Warning)
		}
	})
}

// With -v, this prints the figures of the manual.
func TestTheGuaranteeIsTight(t *testing.T) {
	long(t)
	t.Parallel()
	for _, name := range []string{"front-axle", "composite-beam", "four-branch", "rp25", "interval-rho", "far-tail", "narrow-peak", "undefined-samples", "box-lognormal", "evidence-mixed"} {
		v := load(t, name)
		r := run(t, prepare(t, with(v.Problem, object{"curve_points": 0, "confidence": 0.99})))
		want := v.references()["upper"]
		ratio := *r.Guarantee.Upper / *want.PF
		if t.Logf("%s: %.2f", name, ratio); ratio < 1-2*want.SE || ratio > 1.25 {
			t.Errorf("%s: the guarantee is %.3f times the truth", name, ratio)
		}
	}
}
