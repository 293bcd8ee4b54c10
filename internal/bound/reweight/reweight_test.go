package reweight

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/problem"
)

// On whole numbers, a region lies in a union if the middle of each of its unit cells does.
func TestRegionsAreCoveredAsTheirCellsAre(t *testing.T) {
	stream, covered := rand.New(rand.NewPCG(1, 2)), 0
	draw := func(least int) (r region) {
		for range 3 {
			from := stream.IntN(3)
			r = append(r, [2]float64{float64(from), float64(from + least + stream.IntN(2))})
		}
		return r
	}
	for range 500 {
		r, others, want := draw(1), []region{draw(2), draw(2), draw(2), draw(2), draw(2)}, true
		for cell := range 125 {
			middle := []float64{float64(cell%5) + 0.5, float64(cell/5%5) + 0.5, float64(cell/25) + 0.5}
			holds := func(r region) bool {
				return slices.EqualFunc(r, middle, func(ends [2]float64, x float64) bool { return ends[0] < x && x < ends[1] })
			}
			want = want && (!holds(r) || slices.ContainsFunc(others, holds))
		}
		if r.within(others, new(1000)) != want {
			t.Fatalf("%v in %v: want %v", r, others, want)
		} else if want {
			covered++
		}
	}
	if covered < 50 || covered > 450 {
		t.Errorf("%d of 500 regions are covered, which tests too little", covered)
	}
}

func distributions(t testing.TB, name string) *problem.Problem {
	t.Helper()
	p, err := document.Distributions([]byte(`{"variables": {"` + name + `": {"distribution": "normal", "mean": [0, 1], "std": 1}}}`))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// The file has ten units drawn at a mean of 0. One failed at x = 1 and one had no value at x = 2.
func TestStoredSamplesOfEachVersionOpen(t *testing.T) {
	stored, err := os.ReadFile("testdata/0.2.gob")
	if err != nil {
		t.Fatal(err)
	}
	pool, err := Decode(stored, distributions(t, "x"))
	if err != nil {
		t.Fatal(err)
	}
	f := pool.Function()
	for undefinedFails, want := range map[bool]float64{false: math.Exp(0.5) / 10, true: (math.Exp(0.5) + math.Exp(1.5)) / 10} {
		if got := f.At([]float64{1}, undefinedFails).P(); math.Abs(got/want-1) > 1e-12 || !f.Covers([]float64{1}) {
			t.Errorf("got %g, want %g", got, want)
		}
	}
	if _, err := Decode(stored, distributions(t, "y")); err == nil {
		t.Error("the samples of x serve y")
	}
}

func FuzzDecode(f *testing.F) {
	stored, _ := os.ReadFile("testdata/0.2.gob")
	f.Add(stored)
	p := distributions(f, "x")
	f.Fuzz(func(t *testing.T, encoded []byte) {
		if pool, err := Decode(encoded, p); err == nil {
			pool.Function().Gap([]float64{0.5}, true, 1)
			if _, err := Decode(pool.Encode(p), p); err != nil {
				t.Error(err)
			}
		}
	})
}
