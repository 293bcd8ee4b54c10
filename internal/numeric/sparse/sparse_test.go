package sparse_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pfbound/pfbound/internal/numeric/sparse"
)

// network returns the stiffness of springs between nodes, each with so many
// independent directions, and of springs to the ground at the first few nodes.
func network(nodes, directions, grounded int, springs [][2]int, stiffness func() float64) *sparse.Symmetric {
	var entries []sparse.Entry
	add := func(i, j int, k float64) {
		for a := range directions {
			for b := range directions {
				if value := k * (0.2 + float64(1-min(1, max(a-b, b-a)))); i != j || b <= a {
					entries = append(entries, sparse.Entry{Row: int32(i*directions + a), Column: int32(j*directions + b), Value: value})
				}
			}
		}
	}
	for _, ends := range springs {
		if k := stiffness(); ends[0] != ends[1] {
			add(ends[0], ends[0], k)
			add(ends[1], ends[1], k)
			add(ends[0], ends[1], -k)
		}
	}
	for node := range grounded {
		add(node, node, stiffness())
	}
	return sparse.New(nodes*directions, entries)
}

func lattice(nx, ny int) (springs [][2]int) {
	for i := range nx * ny {
		if i%nx > 0 {
			springs = append(springs, [2]int{i, i - 1})
		}
		if i >= nx {
			springs = append(springs, [2]int{i - nx, i})
		}
	}
	return springs
}

func factor(t *testing.T, a *sparse.Symmetric) (*sparse.Plan, *sparse.Cholesky) {
	t.Helper()
	plan, err := sparse.NewPlan(t.Context(), a)
	if err != nil {
		t.Fatal(err)
	}
	c, err := plan.Factor(t.Context(), a.Values, nil)
	if err != nil {
		t.Fatal(err)
	}
	return plan, c
}

func TestRandomMatricesAgainstDenseSolutions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 150 {
		nodes := 1 + rng.IntN(90)
		springs := make([][2]int, rng.IntN(4*nodes))
		for i := range springs {
			springs[i] = [2]int{rng.IntN(nodes), rng.IntN(nodes)}
		}
		a := network(nodes, 1+rng.IntN(3), nodes, springs, func() float64 { return math.Exp(3 * rng.NormFloat64()) })
		n := a.Size()
		dense, b := mat.NewSymDense(n, nil), make([]float64, n)
		for e := range a.All {
			dense.SetSym(int(e.Row), int(e.Column), e.Value)
			b[e.Row] = rng.NormFloat64()
		}
		var want, product mat.VecDense
		_ = want.SolveVec(dense, mat.NewVecDense(n, b)) // it may warn of the condition
		product.MulVec(dense, mat.NewVecDense(n, b))
		got := make([]float64, n)
		if a.AddProduct(got, 1, b); floats.Distance(got, product.RawVector().Data, 2) > 1e-12*product.Norm(2) {
			t.Fatalf("the product is wrong for %d rows", n)
		}
		_, c := factor(t, a)
		if c.Solve(b); !c.Sound() || floats.Distance(b, want.RawVector().Data, 2) > 1e-7*want.Norm(2) {
			t.Fatalf("the solution is wrong for %d rows", n)
		}
	}
}

func TestTheOrderKeepsALatticeSparse(t *testing.T) {
	const side = 120
	a := network(side*side, 2, 1, lattice(side, side), func() float64 { return 1 })
	plan, c := factor(t, a)
	if band := 2 * side * a.Size(); plan.Entries > band/3 {
		t.Errorf("the factor has %d entries, and a band has %d", plan.Entries, band)
	}
	x, b := make([]float64, a.Size()), make([]float64, a.Size())
	floats.Span(x, -1, 2)
	a.AddProduct(b, 1, x)
	if c.Solve(b); !floats.EqualApprox(b, x, 1e-7) {
		t.Error("the solution is wrong")
	}
}

// beam returns the stiffness of a row of Euler–Bernoulli elements.
func beam(elements int) (entries []sparse.Entry) {
	const l = 0.37
	k := [4][4]float64{{12}, {6 * l, 4 * l * l}, {-12, -6 * l, 12}, {6 * l, 2 * l * l, -6 * l, 4 * l * l}}
	for e := range elements {
		for i := range 4 {
			for j := range i + 1 {
				entries = append(entries, sparse.Entry{Row: int32(2*e + i), Column: int32(2*e + j), Value: k[i][j] / 3})
			}
		}
	}
	return entries
}

func TestDefects(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	varied := func() float64 { return 1 + rng.Float64() }
	penalty := []sparse.Entry{{Row: 0, Column: 0, Value: 1e36}, {Row: 1, Column: 1, Value: 1e36}}
	for name, test := range map[string]struct {
		a          *sparse.Symmetric
		free       int
		indefinite bool
	}{
		"a free body":         {network(900, 3, 0, lattice(30, 30), varied), 3, false},
		"and two loose nodes": {network(902, 3, 1, lattice(30, 30), varied), 6, false},
		"a free beam":         {sparse.New(602, beam(300)), 2, false},
		"a pinned beam":       {sparse.New(602, append(beam(300), penalty[0])), 1, false},
		"a slender beam":      {sparse.New(1202, append(beam(600), penalty...)), 0, false},
		"a saddle":            {sparse.New(2, []sparse.Entry{{Value: 1}, {Row: 1, Column: 1, Value: 1}, {Row: 1, Value: 2}}), 0, true},
		"a negative spring":   {sparse.New(1, []sparse.Entry{{Value: -1}}), 0, true},
	} {
		_, c := factor(t, test.a)
		if free, _, indefinite := c.Defects(); free != test.free || indefinite != test.indefinite {
			t.Errorf("%s: got %d free motions, and indefinite %v", name, free, indefinite)
		}
	}
}
