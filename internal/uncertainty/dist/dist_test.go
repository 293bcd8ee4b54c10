package dist_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/uncertainty/dist"
)

type fields = map[string]float64

func member(family string, given fields) (dist.Distribution, error) {
	for _, form := range dist.Forms(family) {
		var values []float64
		for _, name := range form.Fields {
			if value, ok := given[name]; ok {
				values = append(values, value)
			}
		}
		if len(values) == len(form.Fields) {
			return form.New(values...)
		}
	}
	return nil, fmt.Errorf("%s has no form with %v", family, given)
}

func must(t testing.TB, family string, given fields) dist.Distribution {
	t.Helper()
	d, err := member(family, given)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// The references are the textbook formulas in 420-digit arithmetic (mpmath).
func TestAgainstHighPrecision(t *testing.T) {
	var rows []struct {
		Family                   string
		Fields                   fields
		Truncate                 []float64
		X, Below, Above, Density float64
	}
	data, err := os.ReadFile("testdata/tails.json")
	if err != nil {
		t.Fatal(err)
	}
	if err = json.Unmarshal(data, &rows); err != nil {
		t.Fatal(err)
	}
	for _, row := range rows {
		d := must(t, row.Family, row.Fields)
		if row.Truncate != nil {
			if d, err = dist.Truncate(d, row.Truncate[0], row.Truncate[1]); err != nil {
				t.Fatal(err)
			}
		}
		check := func(what string, got, want, tolerance float64) {
			if !(math.Abs(got-want) <= tolerance) {
				t.Errorf("%s %v %v at %g: %s is %.15g, want %.15g", row.Family, row.Fields, row.Truncate, row.X, what, got, want)
			}
		}
		tails := d.Tails(row.X)
		check("log P(below)", tails.Below, row.Below, 1e-7)
		check("log P(above)", tails.Above, row.Above, 1e-7)
		check("log density", d.LogPDF(row.X), row.Density, 1e-7)
		check("quantile", d.Quantile(dist.Tails{Below: row.Below, Above: row.Above}), row.X, 1e-8*math.Abs(row.X))
	}
}

func TestMomentFormsHaveTheirMoments(t *testing.T) {
	for _, family := range []string{"normal", "lognormal", "gumbel", "gumbel_min", "weibull", "frechet", "gamma"} {
		for _, cov := range []float64{1e-6, 5e-4, 0.1, 0.8} {
			for _, given := range []fields{{"mean": 7, "cov": cov}, {"mean": 7, "std": 7 * cov}} {
				d := must(t, family, given)
				var first, second float64
				const step = 0.05 // the trapezoid rule converges geometrically on the normal scale
				for z := -30.0; z < 30; z += step {
					deviation := (d.Quantile(dist.NormalTails(z)) - 7) / (7 * cov)
					weight := math.Exp(gauss.LogPDF(z)) * step
					first, second = first+weight*deviation, second+weight*deviation*deviation
				}
				if !(math.Abs(first) < 1e-6 && math.Abs(second-1) < 1e-6) {
					t.Errorf("%s %v: standardised moments are %g and %g", family, given, first, second)
				}
			}
		}
	}
}

// randomMember draws a valid member of a family, truncated half of the time.
func randomMember(t *testing.T, rng *rand.Rand, family string) (dist.Distribution, string) {
	t.Helper()
	for {
		form := dist.Forms(family)[rng.IntN(len(dist.Forms(family)))]
		values := make([]float64, len(form.Fields))
		for i := range values {
			values[i] = math.Exp(3*rng.Float64() - 1)
		}
		d, err := form.New(values...)
		if err != nil {
			continue
		}
		label := fmt.Sprint(family, form.Fields, values)
		if rng.IntN(2) == 0 {
			z := 6*rng.Float64() - 4
			lower, upper := d.Quantile(dist.NormalTails(z)), d.Quantile(dist.NormalTails(z+2))
			if d, err = dist.Truncate(d, lower, upper); err != nil {
				t.Fatal(label, err)
			}
			label += fmt.Sprint(" cut to ", lower, upper)
		}
		return d, label
	}
}

func TestTransformProperties(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, family := range dist.Families() {
		for range 12 {
			d, label := randomMember(t, rng, family)
			z, x := make([]float64, vec.BlockSize), make([]float64, vec.BlockSize)
			for i := range z {
				z[i] = 3 * rng.NormFloat64()
			}
			slices.Sort(z)
			dist.NewTransform(d).Apply(x, z)
			for i := range z {
				// The table may be off by a sliver of z, and by rounding.
				slack := 1e-14 * math.Abs(x[i])
				low, high := d.Quantile(dist.NormalTails(z[i]-1e-8)), d.Quantile(dist.NormalTails(z[i]+1e-8))
				if !(low-slack <= x[i] && x[i] <= high+slack) {
					t.Fatalf("%s: z = %g gives %.17g, outside [%.17g, %.17g]", label, z[i], x[i], low, high)
				}
				if back := d.Tails(x[i]).Score(); math.Abs(z[i]) < 2.5 && !(math.Abs(back-z[i]) < 1e-5) {
					t.Fatalf("%s: z = %g comes back as %g", label, z[i], back)
				}
			}
		}
	}
}

func TestImpossibleFieldsAreNamed(t *testing.T) {
	for _, test := range []struct {
		family string
		given  fields
		field  string
	}{
		{"normal", fields{"mean": 0, "std": 0}, "std"},
		{"normal", fields{"mean": math.NaN(), "std": 1}, "mean"},
		{"normal", fields{"mean": 0, "cov": 0.1}, "cov"},
		{"lognormal", fields{"mean": -1, "std": 1}, "mean"},
		{"weibull", fields{"mean": 1, "std": 1e6}, "std"},
		{"gamma", fields{"shape": -1, "scale": 1}, "shape"},
		{"uniform", fields{"lower": 2, "upper": 2}, "lower"},
		{"triangular", fields{"lower": 0, "mode": 3, "upper": 2}, "mode"},
		{"student_t", fields{"dof": 0, "location": 0, "scale": 1}, "dof"},
	} {
		_, err := member(test.family, test.given)
		if fault, ok := errors.AsType[*dist.FieldError](err); !ok || fault.Field != test.field {
			t.Errorf("%s %v: got %v, want a fault of %s", test.family, test.given, err, test.field)
		}
	}
	for _, cut := range [][2]float64{{2, 3}, {0.5, 0.5}, {math.NaN(), 1}} {
		if _, err := dist.Truncate(must(t, "uniform", fields{"lower": 0, "upper": 1}), cut[0], cut[1]); err == nil {
			t.Errorf("a cut to %v was accepted", cut)
		}
	}
}

func BenchmarkTransform(b *testing.B) {
	for _, family := range []string{"normal", "lognormal", "gumbel", "gamma"} {
		b.Run(family, func(b *testing.B) {
			transform := dist.NewTransform(must(b, family, fields{"mean": 7, "std": 1}))
			z, x := make([]float64, vec.BlockSize), make([]float64, vec.BlockSize)
			for i := range z {
				z[i] = 2 * math.Sin(float64(i))
			}
			for b.Loop() {
				transform.Apply(x, z)
			}
		})
	}
}

func TestChiSquaredFarPastUnderflow(t *testing.T) {
	// With one degree it is a squared normal number; with four the tail is (1 + x/2)·exp(−x/2).
	for _, x := range []float64{1200, 1400, 3000, 1e8} {
		for dof, want := range map[int]float64{1: math.Ln2 + gauss.LogCDF(-math.Sqrt(x)), 4: math.Log1p(x/2) - x/2} {
			if got := dist.ChiSquared(dof).Tails(x).Above; math.Abs(got/want-1) > 1e-12 {
				t.Errorf("with %d degrees the log tail at %g is %g, want %g", dof, x, got, want)
			}
		}
	}
}
