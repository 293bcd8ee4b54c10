package sparse

import (
	"context"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Cholesky is the factor L of a matrix A = L·Lᵀ, with its rows in the order of a
// Plan. It is safe for concurrent use.
type Cholesky struct {
	plan     *Plan
	panels   []float64
	diagonal []float64 // of the matrix, by place
	weak     []pivot
}

// pivot is one that lost most of its digits, or its sign.
type pivot struct {
	place int
	value float64
}

// Factor returns the factor, in memory from the arena, of the matrix that has the
// plan's pattern and the given Values. It is that matrix's only if Defects finds
// none. The error is that of ctx.
//
// Each front takes in what its children have left over, factors its own columns,
// and leaves the rest to its parent (Liu, "The multifrontal method for sparse
// matrix solution: theory and practice", 1992).
func (p *Plan) Factor(ctx context.Context, values []float64, arena *vec.Arena) (*Cholesky, error) {
	c := &Cholesky{plan: p, panels: arena.Take(p.Entries), diagonal: arena.Take(len(p.order))}
	for k, place := range p.place {
		c.panels[place] = values[k]
	}
	for place, k := range p.diagonal {
		if k >= 0 {
			c.diagonal[place] = values[k]
		}
	}
	defer arena.Rewind(arena.Mark())
	stack := arena.Take(p.deepest)[:0] // of lower triangles, packed
	for i := range p.fronts {
		f := &p.fronts[i]
		if (i%1024 == 0 || f.width > 64) && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		top, size := len(stack), triangle(len(f.reach))
		stack = stack[:top+size]
		panel, rest := c.panel(f), stack[top:]
		clear(rest)
		for _, child := range slices.Backward(f.children) {
			rows := p.fronts[child].inParent
			top -= triangle(len(rows))
			panel.absorb(rest, stack[top:], rows)
		}
		c.factorPanel(ctx, panel, f.first)
		panel.update(rest)
		stack = stack[:top+copy(stack[top:], rest)]
	}
	return c, ctx.Err()
}

func triangle(n int) int { return n * (n + 1) / 2 }

func (c *Cholesky) panel(f *front) panel {
	return panel{c.panels[f.offset:][:f.height()*f.width], f.width, f.height()}
}

// factorPanel goes through the columns in blocks, each of which is first brought up
// to date with all before it.
func (c *Cholesky) factorPanel(ctx context.Context, p panel, first int) {
	const block = 16
	for from := 0; from < p.width && (from < 64 || ctx.Err() == nil); from += block {
		to := min(p.width, from+block)
		inStripes(from, p.height, (to-from)*from, func(top, bottom int) {
			for j := from; j < to; j++ {
				p.subtract(p.column(j)[max(top, j):bottom], max(top, j), j, 0, from)
			}
		})
		for j := from; j < to; j++ {
			column := p.column(j)[j:]
			p.subtract(column, j, j, from, j)
			column[0] = c.root(first+j, column[0])
			vec.Scale(column[1:], column[1:], 1/column[0])
		}
	}
}

// root returns that of a pivot. For a weak one it takes note, and returns a number
// with which the work can go on.
func (c *Cholesky) root(place int, value float64) float64 {
	diagonal := math.Abs(c.diagonal[place])
	if value > 1e-6*diagonal {
		return math.Sqrt(value)
	}
	c.weak = append(c.weak, pivot{place, value})
	if diagonal == 0 {
		return 1
	}
	return math.Sqrt(max(math.Abs(value), 1e-15*diagonal))
}

// Defects returns how many independent motions the matrix does not resist, as far
// as its digits tell, with a row that takes part in one; and whether there is one
// that it pushes on, which makes it indefinite.
//
// A small pivot alone does not tell a free body from a slender one. The energy of
// the motion that belongs to it, over that of moving each row by itself, does.
func (c *Cholesky) Defects() (free, row int, indefinite bool) {
	const mostChecked = 200 // each takes a solve
	energies, rounding := make([]float64, len(c.weak)), 1e-13
	for i, weak := range c.weak {
		if energies[i] = weak.value / c.diagonal[weak.place]; c.diagonal[weak.place] <= 0 {
			energies[i] = min(0, math.Copysign(1, c.diagonal[weak.place]))
		} else if i >= len(c.weak)-mostChecked {
			x := make([]float64, len(c.diagonal))
			x[weak.place] = 1
			c.backward(x)
			scale := x[weak.place] * x[weak.place]
			vec.Mul(x, x, x)
			energies[i] = weak.value * scale / vec.Dot(x, c.diagonal)
		}
		if !(energies[i] > -1e-7) {
			return 0, int(c.plan.order[weak.place]), true
		}
		rounding = max(rounding, -100*energies[i]) // a file with few digits shows it by the sign
	}
	for i, energy := range energies {
		if energy < rounding {
			free, row = free+1, int(c.plan.order[c.weak[i].place])
		}
	}
	return free, row, false
}

// Sound reports whether there are no Defects.
func (c *Cholesky) Sound() bool {
	free, _, indefinite := c.Defects()
	return free == 0 && !indefinite
}

// Solve sets x to A⁻¹·x.
func (c *Cholesky) Solve(x []float64) {
	y := make([]float64, len(x))
	c.Forward(y, x)
	c.Backward(x, y)
}

// Forward sets y to L⁻¹·x.
func (c *Cholesky) Forward(y, x []float64) {
	for place, row := range c.plan.order {
		y[place] = x[row]
	}
	room := make([]float64, c.plan.tallest)
	for i := range c.plan.fronts {
		f := &c.plan.fronts[i]
		p, own, front := c.panel(f), y[f.first:][:f.width], room[:f.height()]
		clear(front[copy(front, own):])
		for j := range own {
			column := p.column(j)
			own[j] = front[j] / column[j]
			vec.Accumulate(front[j+1:], -own[j], column[j+1:])
		}
		for k, place := range f.reach {
			y[place] += front[f.width+k]
		}
	}
}

// Backward sets x to L⁻ᵀ·y, and overwrites y.
func (c *Cholesky) Backward(x, y []float64) {
	c.backward(y)
	for place, row := range c.plan.order {
		x[row] = y[place]
	}
}

func (c *Cholesky) backward(y []float64) {
	room := make([]float64, c.plan.tallest)
	for i := len(c.plan.fronts) - 1; i >= 0; i-- {
		f := &c.plan.fronts[i]
		p, own, front := c.panel(f), y[f.first:][:f.width], room[:f.height()]
		for k, place := range f.reach {
			front[f.width+k] = y[place]
		}
		for j := f.width - 1; j >= 0; j-- {
			column := p.column(j)
			own[j] = (own[j] - vec.Dot(front[j+1:], column[j+1:])) / column[j]
			front[j] = own[j]
		}
	}
}
