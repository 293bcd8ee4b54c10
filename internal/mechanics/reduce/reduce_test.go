package reduce_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pfbound/pfbound/internal/mechanics/reduce"
	"github.com/pfbound/pfbound/internal/numeric/sparse"
)

// springs returns unit ones that join each row from first to last to the one before,
// or the first of a chain to the ground.
func springs(size, chain, first, last int32) *sparse.Symmetric {
	var entries []sparse.Entry
	for row := first; row < last; row++ {
		if entries = append(entries, sparse.Entry{Row: row, Column: row, Value: 1}); row%chain > 0 {
			entries = append(entries, sparse.Entry{Row: row - 1, Column: row - 1, Value: 1}, sparse.Entry{Row: row, Column: row - 1, Value: -1})
		}
	}
	return sparse.New(int(size), entries)
}

// masses returns unit ones at every so many rows.
func masses(size, first, stride int32) *sparse.Symmetric {
	var entries []sparse.Entry
	for row := first; row < size; row += stride {
		entries = append(entries, sparse.Entry{Row: row, Column: row, Value: 1})
	}
	return sparse.New(int(size), entries)
}

func newBasis(t *testing.T, s reduce.System, trials ...[]float64) *reduce.Basis {
	t.Helper()
	b, err := reduce.New(t.Context(), s, reduce.Trials{Typical: trials[0], Likely: trials[1:]})
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// Six equal chains have each frequency six times. In each, two springs in a row join 50 masses.
func TestRepeatedFrequenciesWithMasslessRows(t *testing.T) {
	b := newBasis(t, reduce.System{Stiffness: []*sparse.Symmetric{springs(600, 100, 0, 600)}, Mass: []*sparse.Symmetric{masses(600, 1, 2)}, Modes: 14}, []float64{1, 1})
	modal, ok := b.Modal([]float64{0.02, 18, 1}, nil)
	if !ok || len(modal.Modes) != 14 {
		t.Fatal(modal)
	}
	for k, mode := range modal.Modes {
		if want := 2 * 3 * math.Sin(float64(2*(k/6)+1)*math.Pi/202); math.Abs(mode.Omega/want-1) > 1e-8 {
			t.Errorf("mode %d is at %g, want %g", k, mode.Omega, want)
		}
	}
}

func TestVaryingFactorsAgainstDenseSolutions(t *testing.T) {
	const size = 120
	random := rand.New(rand.NewPCG(5, 6))
	draw := func() (factors []float64) {
		for range 5 {
			factors = append(factors, math.Exp(2*random.Float64()-1))
		}
		return factors
	}
	trials := [][]float64{{1, 1, 1, 1, 1}}
	for range 200 {
		trials = append(trials, draw())
	}
	system := reduce.System{
		Stiffness: []*sparse.Symmetric{springs(size, size, 0, 40), springs(size, size, 40, 80), springs(size, size, 80, size)},
		Mass:      []*sparse.Symmetric{masses(size, 0, 1), masses(size, 90, 1)},
		Inlets:    []reduce.Inlet{{Force: reduce.Vector{size - 1: 1}}}, Points: []reduce.Vector{{99: 1}},
	}
	static := newBasis(t, system, trials...)
	system.Modes = 4
	vibrating := newBasis(t, system, trials...)
	if static.Error > reduce.Tolerance || vibrating.Error > reduce.Tolerance || vibrating.Shapes() > size/2 {
		t.Errorf("the errors are %g and %g, with %d shapes", static.Error, vibrating.Error, vibrating.Shapes())
	}
	for range 10 {
		f := draw()
		if got, want := static.Flexibility(f, []int{0})[0][0], 40/f[0]+40/f[1]+20/f[2]; math.Abs(got/want-1) > 1e-6 {
			t.Errorf("the flexibility is %g, want %g", got, want)
		}
		stiffness, mass, scaled := sparse.Sum(system.Stiffness, f), sparse.Sum(system.Mass, f[3:]), mat.NewSymDense(size, nil)
		for e := range stiffness.All {
			i, j := int(e.Row), int(e.Column)
			scaled.SetSym(i, j, e.Value/math.Sqrt(mass.At(i, i)*mass.At(j, j)))
		}
		var (
			dense   mat.EigenSym
			vectors mat.Dense
		)
		dense.Factorize(scaled, true)
		dense.VectorsTo(&vectors)
		modal, _ := vibrating.Modal(append([]float64{0}, f...), []int{0})
		for k, square := range dense.Values(nil)[:4] {
			residue := vectors.At(99, k) * vectors.At(size-1, k) / (f[3] + f[4])
			if got := modal.Shapes[0][k] * modal.Inlets[0][k]; math.Abs(modal.Modes[k].Omega/math.Sqrt(square)-1) > 1e-5 || math.Abs(got-residue) > 1e-3/size {
				t.Errorf("mode %d is at %g with the residue %g, want %g and %g", k, modal.Modes[k].Omega, got, math.Sqrt(square), residue)
			}
		}
	}
}

// A long chain's first mode has 8/π² of its mass, and of the strain energy of a force at its end.
func TestTheShareThatModesCarry(t *testing.T) {
	const size = 2000
	motion, inertia := make([]float64, size), make([]float64, size)
	for i := range motion {
		motion[i], inertia[i] = 1, -1
	}
	b := newBasis(t, reduce.System{
		Stiffness: []*sparse.Symmetric{springs(size, size, 0, size)}, Mass: []*sparse.Symmetric{masses(size, 0, 1)}, Modes: 1,
		Inlets: []reduce.Inlet{{Force: reduce.Vector{size - 1: 3}}, {Motion: motion, Inertia: [][]float64{inertia}}},
	}, []float64{5, 7})
	for _, got := range [2]reduce.Truncation(b.Truncations) {
		if math.Abs(got.Carried-8/math.Pi/math.Pi) > 1e-3 {
			t.Errorf("got %v", b.Truncations)
		}
	}
}

func TestLooseChainsAreCounted(t *testing.T) {
	loose := []*sparse.Symmetric{springs(30, 10, 0, 10), springs(30, 10, 11, 20), springs(30, 10, 21, 30)}
	if _, err := reduce.New(t.Context(), reduce.System{Stiffness: loose, Name: strconv.Itoa}, reduce.Trials{Typical: []float64{1, 1e9, 0.3}}); err == nil || !strings.Contains(err.Error(), "has 2 rigid-body modes") {
		t.Errorf("got %v", err)
	}
}

// The second of two chains is stiff, until its factor brings its modes below the first's.
func TestAModeThatComesDownFromElsewhereIsFound(t *testing.T) {
	for _, coupling := range []float64{0, 1e-9} {
		b := newBasis(t, reduce.System{
			Stiffness: []*sparse.Symmetric{springs(600, 300, 0, 300), springs(600, 300, 300, 600), springs(600, 600, 300, 301)},
			Mass:      []*sparse.Symmetric{masses(600, 0, 1)}, Modes: 2,
		}, []float64{1, 30, coupling, 1}, []float64{1, 60, coupling, 1}, []float64{1, 7, coupling, 1})
		modal, _ := b.Modal([]float64{0, 1, 7, coupling, 1}, nil)
		if got, want := modal.Modes[1].Omega, 2*math.Sqrt(7)*math.Sin(math.Pi/1202); math.Abs(got/want-1) > 1e-5 || b.Error > reduce.Tolerance {
			t.Errorf("the second mode is at %g, want %g; the error is %g", got, want, b.Error)
		}
	}
}

// One rare trial among many weakens the outer half of a chain, which no other does.
func TestARareTrialThatStandsOutIsFitted(t *testing.T) {
	system := reduce.System{
		Stiffness: []*sparse.Symmetric{springs(90, 90, 0, 30), springs(90, 90, 30, 60), springs(90, 90, 60, 90)},
		Inlets:    []reduce.Inlet{{Force: reduce.Vector{89: 1}}}, Points: []reduce.Vector{{89: 1}},
	}
	trials := reduce.Trials{Typical: []float64{1, 1, 1}}
	for i := range 500 {
		trials.Rare = append(trials.Rare, []float64{math.Exp(float64(i-250) / 50), 1, 1})
	}
	trials.Rare[321] = []float64{1, 1, 0.5}
	b, err := reduce.New(t.Context(), system, trials)
	if err != nil {
		t.Fatal(err)
	}
	if got := b.Flexibility([]float64{2, 1, 0.1}, []int{0})[0][0]; math.Abs(got-345) > 1e-6 {
		t.Errorf("the flexibility is %g, want 345", got)
	}
}

// The last spring of a chain ends in a row without mass, so no mode stretches it.
func TestWhatAPointMisses(t *testing.T) {
	b := newBasis(t, reduce.System{
		Stiffness: []*sparse.Symmetric{springs(21, 21, 0, 21)}, Mass: []*sparse.Symmetric{masses(21, 1, 2)}, Modes: 20,
		Inlets: []reduce.Inlet{{Force: reduce.Vector{20: 1}}}, Points: []reduce.Vector{{20: 1, 19: -1}, {19: 1}, {20: 1}},
	}, []float64{1, 1})
	if got := b.Truncations[0]; math.Abs(got.Carried-20.0/21) > 1e-6 || !floats.EqualApprox(got.Missed, []float64{1, 0, 1.0 / 21}, 1e-6) {
		t.Errorf("got %v", got)
	}
}
