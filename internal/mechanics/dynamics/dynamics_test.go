package dynamics_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pfbound/pfbound/internal/mechanics/dynamics"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

var grid = process.Grid{Step: 0.02, Count: 120}

func constant(value float64) []float64 { return slices.Repeat([]float64{value}, grid.Count) }

// given is a load whose noise is its samples.
var given = process.Filter{S0: grid.Step / (2 * math.Pi)}.On(grid, constant(1))

func normals(rng *rand.Rand, n int) []float64 {
	z := make([]float64, n)
	for i := range z {
		z[i] = rng.NormFloat64()
	}
	return z
}

// stepped integrates M·x″ + C·x′ + K·x = −M·1·p by Runge and Kutta's rule, with p
// linear between its samples, and returns x, x′ and the absolute acceleration.
func stepped(masses []float64, damping, stiffness *mat.Dense, p []float64) (history [3][][]float64) {
	const substeps = 200
	n := len(masses)
	rate := func(state []float64, ground float64) []float64 {
		slope := slices.Concat(state[n:], make([]float64, n))
		for i, mass := range masses {
			slope[n+i] = -ground - (floats.Dot(stiffness.RawRowView(i), state[:n])+floats.Dot(damping.RawRowView(i), state[n:]))/mass
		}
		return slope
	}
	state, h := make([]float64, 2*n), grid.Step/substeps
	ahead := func(by float64, slope []float64) []float64 {
		return floats.AddScaledTo(make([]float64, 2*n), state, by, slope)
	}
	for k := range p {
		for s := 0.0; k > 0 && s < substeps; s++ {
			ground := func(part float64) float64 { return p[k-1] + (p[k]-p[k-1])*(s+part)/substeps }
			k1 := rate(state, ground(0))
			k2 := rate(ahead(h/2, k1), ground(0.5))
			k3 := rate(ahead(h/2, k2), ground(0.5))
			k4 := rate(ahead(h, k3), ground(1))
			for i := range state {
				state[i] += h / 6 * (k1[i] + 2*k2[i] + 2*k3[i] + k4[i])
			}
		}
		for i, values := range [][]float64{state[:n], state[n:], rate(state, 0)[n:]} {
			history[i] = append(history[i], slices.Clone(values))
		}
	}
	return history
}

// matrices returns a shear building's stiffness, and the damping that gives every
// mode the same ratio: 2ζ·√M·√(K/M)·√M.
func matrices(masses, springs []float64, ratio float64) (damping, stiffness *mat.Dense) {
	n := len(masses)
	stiffness, damping = mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for i, spring := range springs {
		drift := mat.NewVecDense(n, nil)
		if drift.SetVec(i, 1); i > 0 {
			drift.SetVec(i-1, -1)
		}
		stiffness.RankOne(stiffness, spring, drift, drift)
	}
	scaled := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range n {
			scaled.SetSym(i, j, stiffness.At(i, j)/math.Sqrt(masses[i]*masses[j]))
		}
	}
	var root mat.SymDense
	if err := root.PowPSD(scaled, 0.5); err != nil {
		panic(err)
	}
	damping.Apply(func(i, j int, x float64) float64 { return 2 * ratio * x * math.Sqrt(masses[i]*masses[j]) }, &root)
	return damping, stiffness
}

func TestShearBuildingAgainstSteppedEquationsOfMotion(t *testing.T) {
	masses, springs := []float64{3, 2, 2.5, 1}, []float64{4000, 900, 2500, 60_000}
	p := normals(rand.New(rand.NewPCG(1, 1)), grid.Count) // it does not start at 0
	for _, ratio := range []float64{0, 0.05, 1, 2.5, 8} {
		properties := []float64{ratio}
		for i := range masses {
			properties = append(properties, masses[i], springs[i])
		}
		modal, _ := dynamics.ShearBuilding(4).Modal(properties, []int{3, 4, 6})
		system := dynamics.System{Modes: modal.Modes, Participation: modal.Inlets[dynamics.GroundAcceleration:][:1]}
		damping, stiffness := matrices(masses, springs, ratio)
		want := stepped(masses, damping, stiffness, p)
		for name, test := range map[string]struct {
			quantity dynamics.Quantity
			point    int
			want     func(k int) float64
		}{
			"roof":         {dynamics.Displacement, 0, func(k int) float64 { return want[0][k][3] }},
			"velocity":     {dynamics.Velocity, 0, func(k int) float64 { return want[1][k][3] }},
			"absolute":     {dynamics.AbsoluteAcceleration, 0, func(k int) float64 { return want[2][k][3] }},
			"relative":     {dynamics.Acceleration, 0, func(k int) float64 { return want[2][k][3] - p[k] }},
			"first drift":  {dynamics.Displacement, 1, func(k int) float64 { return want[0][k][0] }},
			"second drift": {dynamics.Displacement, 2, func(k int) float64 { return want[0][k][2] - want[0][k][1] }},
		} {
			system.Channels = []dynamics.Channel{system.NewChannel()}
			system.Read(system.Channels[0], 1, test.quantity, modal.Shapes[test.point], nil)
			got := system.Under([]process.Load{given}, grid, dynamics.Linear).Respond(p, nil)[0]
			for k := range got {
				if math.Abs(got[k]-test.want(k)) > 1e-6*floats.Norm(got, math.Inf(1)) {
					t.Fatalf("damping %g: %s at %d is %g, want %g", ratio, name, k, got[k], test.want(k))
				}
			}
		}
	}
}

func TestTrapezoidRuleAgainstDuhamelsSum(t *testing.T) {
	const omega, zeta = 30.0, 0.1
	system := dynamics.System{Modes: []dynamics.Mode{{Omega: omega, Damping: zeta}}, Participation: [][]float64{{2}}}
	system.Channels = []dynamics.Channel{system.NewChannel()}
	system.Read(system.Channels[0], 1, dynamics.Displacement, []float64{1}, nil)
	p, damped := normals(rand.New(rand.NewPCG(2, 2)), grid.Count), omega*math.Sqrt(1-zeta*zeta)
	for k, got := range system.Under([]process.Load{given}, grid, dynamics.Trapezoid).Respond(p, nil)[0] {
		want := 0.0
		for j := range k { // the last term is 0
			lag := float64(k-j) * grid.Step
			term := 2 * grid.Step * p[j] * math.Exp(-zeta*omega*lag) * math.Sin(damped*lag) / damped
			if j == 0 {
				term /= 2
			}
			want += term
		}
		if math.Abs(got-want) > 1e-12 {
			t.Fatalf("at %d it is %g, want %g", k, got, want)
		}
	}
}

func TestAVeryStiffModeFollowsItsLoad(t *testing.T) {
	p := normals(rand.New(rand.NewPCG(2, 2)), grid.Count)
	for _, mode := range []dynamics.Mode{{Omega: 1e20, Damping: 0.05}, {Omega: 1e12, Damping: 1}, {Omega: 1e30, Damping: 5}} {
		system := dynamics.System{Modes: []dynamics.Mode{mode}, Participation: [][]float64{{mode.Omega * mode.Omega}}}
		system.Channels = []dynamics.Channel{system.NewChannel()}
		system.Read(system.Channels[0], 1, dynamics.Displacement, []float64{1}, nil)
		if got := system.Under([]process.Load{given}, grid, dynamics.Linear).Respond(p, nil)[0]; !floats.EqualApprox(got[1:], p[1:], 1e-8) {
			t.Errorf("%v: it is %g off", mode, floats.Distance(got[1:], p[1:], math.Inf(1)))
		}
	}
}

func TestUniformBuildingHasItsKnownFrequencies(t *testing.T) {
	const n = 200
	modal, ok := dynamics.ShearBuilding(n).Modal(append([]float64{0}, slices.Repeat([]float64{4, 900}, n)...), nil)
	for v := range n {
		if want := 30 * math.Sin(float64(2*v+1)*math.Pi/(4*n+2)); !ok || math.Abs(modal.Modes[v].Omega/want-1) > 1e-12 {
			t.Fatalf("mode %d is at %g, want %g", v, modal.Modes[v].Omega, want)
		}
	}
}

// randomResponse has three kinds of load, and channels that read everything.
func randomResponse(rng *rand.Rand, modes, channels int) *dynamics.Response {
	envelope := process.ShinozukaSato(grid, 1, 3)
	floats.AddConst(0.3, envelope)
	soil := process.Filter{S0: 1, OmegaG: 15, ZetaG: 0.6, OmegaF: 2, ZetaF: 0.6}
	loads := []process.Load{
		soil.On(grid, envelope), soil.Modulated(grid, envelope),
		process.Table{Omega: []float64{2, 70}, Density: []float64{1, 0.2}, Period: 10, Top: 70}.On(grid, envelope),
	}
	system := dynamics.System{Participation: [][]float64{normals(rng, modes), normals(rng, modes), normals(rng, modes)}}
	for range modes {
		system.Modes = append(system.Modes, dynamics.Mode{Omega: math.Exp(6 * rng.Float64()), Damping: []float64{0, 0.03, 1, 4}[rng.IntN(4)]})
	}
	for range channels {
		c := system.NewChannel()
		for _, weights := range [][]float64{c.State[0], c.State[1], c.Direct} {
			copy(weights, normals(rng, len(weights)))
		}
		floats.Scale(0.05, c.Direct)
		system.Channels = append(system.Channels, c)
	}
	return system.Under(loads, grid, []dynamics.Rule{dynamics.Linear, dynamics.Trapezoid}[rng.IntN(2)])
}

func TestRowsSamplesAndVariancesAgree(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for _, size := range [][2]int{{0, 1}, {1, 1}, {2, 3}, {5, 2}, {150, 1}} { // the last takes the Fourier route
		for _, stride := range []int{1, 7, 4} {
			r := randomResponse(rng, size[0], size[1])
			z, row := normals(rng, r.Dim()), make([]float64, r.Dim())
			sample, variances := r.Respond(z, nil), r.Moments(t.Context(), stride, dynamics.Coherences, nil).Variance
			for c, variance := range variances {
				for i, got := range variance {
					k, scale := grid.Count-1-(len(variance)-1-i)*stride, floats.Max(variance)
					r.Row(row, c, k, nil)
					if want := floats.Dot(row, row); math.Abs(got-want) > 1e-9*scale {
						t.Fatalf("%v, stride %d: the variance at %d is %g, want %g", size, stride, k, got, want)
					}
					if want := floats.Dot(row, z); math.Abs(sample[c][k]-want) > 1e-9*math.Sqrt(scale) {
						t.Fatalf("%v: the sample at %d is %g, want %g", size, k, sample[c][k], want)
					}
				}
			}
		}
	}
}

func TestMomentsUnderWhiteNoise(t *testing.T) {
	long := process.Grid{Step: 0.002, Count: 20001}
	system := dynamics.System{Modes: []dynamics.Mode{{Omega: 10, Damping: 0.05}, {Omega: 40, Damping: 0.05}}, Participation: [][]float64{{1, 1}}}
	for i, quantity := range []dynamics.Quantity{dynamics.Displacement, dynamics.Velocity, dynamics.Displacement} {
		system.Channels = append(system.Channels, system.NewChannel())
		system.Read(system.Channels[i], 1, quantity, [][]float64{{1, 0}, {1, 0}, {0, 1}}[i], nil)
	}
	noise := process.Filter{S0: 3}.On(long, slices.Repeat([]float64{1}, long.Count))
	m := system.Under([]process.Load{noise}, long, dynamics.Linear).Moments(t.Context(), 100, dynamics.Coherences, nil)
	// The grid cuts off the spectrum, and so about ζω·step of the variance of the velocity.
	want := math.Pi * 3 / (2 * 0.05 * 1000)
	if variance, change := m.Variance[0][200], m.Change[0][200]; math.Abs(variance/want-1) > 1e-4 || math.Abs(change/(want*0.02*0.02)-(1-0.5*long.Step)) > 5e-4 {
		t.Errorf("it settles at %g and changes by %g, want %g", variance, change, want)
	}
	if lagging, apart := m.Coherence[0][1], m.Coherence[0][2]; lagging < 0.95 || apart > 0.2 {
		t.Errorf("a displacement has the coherence %g with its velocity, and %g with a distant mode", lagging, apart)
	}
}
