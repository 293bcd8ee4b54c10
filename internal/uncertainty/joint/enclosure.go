package joint

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/interval"
)

// Enclosure holds every law that a Factor has while the values of its Formulas lie in some ranges, with
// every member of its p-boxes. It is safe for concurrent use.
type Enclosure struct {
	// Work is about the nanoseconds that it took to make, with its tables, and LaneWork that of each lane
	// of a Transform.
	Work, LaneWork int64

	marginals []marginal
	cholesky  [][]interval.Interval // the rows of the lower triangle; nil for a single variable
	ranges    []interval.Interval
}

// Enclose returns the enclosure for a range of each of the Formulas. It takes over from like, which may be
// nil, the parts whose ranges are the same. It may spend about some work on each envelope, to make it tighter.
func (f *Factor) Enclose(ranges []interval.Interval, like *Enclosure, envelopeWork int64) *Enclosure {
	e, from := &Enclosure{ranges: ranges}, 0
	for i := range f.members {
		v := &f.members[i]
		to := from + len(v.Fields) + len(v.Truncate)
		var m marginal
		if like != nil && slices.Equal(ranges[from:to], like.ranges[from:to]) {
			m = like.marginals[i]
		} else {
			m = v.enclose(ranges[from:to], envelopeWork)
			e.Work += m.work
		}
		e.marginals = append(e.marginals, m)
		e.LaneWork += m.laneWork + 2*int64(i)
		from = to
	}
	switch n := int64(len(f.members)); {
	case n == 1:
	case like != nil && slices.Equal(ranges[from:], like.ranges[from:]):
		e.cholesky = like.cholesky
	default:
		e.cholesky = f.encloseCholesky(ranges[from:])
		e.Work += 10 * n * n * n
	}
	return e
}

// encloseCholesky encloses the factor of the copula's matrix. No entry of such a factor is larger than 1,
// which is all that is known of it where a pivot may vanish.
func (f *Factor) encloseCholesky(rho []interval.Interval) [][]interval.Interval {
	rows := make([][]interval.Interval, len(f.members))
	for i := range rows {
		rows[i] = make([]interval.Interval, i+1)
	}
	if f.choleskyOfPoints(rows, rho) {
		return rows
	}
	for i, c := range f.correlations {
		rows[max(c.A, c.B)][min(c.A, c.B)] = rho[i]
	}
	for i, row := range rows {
		rest := interval.Point(1)
		for j := range i {
			for k := range j {
				row[j] = row[j].Minus(row[k].Times(rows[j][k]))
			}
			row[j] = row[j].Over(rows[j][j]).Within(interval.Interval{Low: -1, High: 1})
			rest = rest.Minus(row[j].Abs().Times(row[j].Abs()))
		}
		row[i] = interval.Interval{Low: math.Sqrt(max(0, rest.Low)), High: math.Sqrt(max(0, rest.High))}.Widened(0x1p-51, 0)
	}
	return rows
}

// choleskyOfPoints sets the rows to the factor that the samplers use, if every correlation is one number.
// It is the exact factor of a matrix within a few roundings of the given one.
func (f *Factor) choleskyOfPoints(rows [][]interval.Interval, rho []interval.Interval) bool {
	const rounding = 1e-13 // a formula's range that is no wider is one number but for its rounding
	values := make([]float64, len(rho))
	for i, each := range rho {
		if !(each.Width() < rounding) {
			return false
		}
		values[i] = each.Middle()
	}
	lower, err := f.cholesky(values)
	if err != nil {
		return false
	}
	for i, row := range rows {
		for j := range row {
			row[j] = interval.Point(lower.At(i, j))
		}
	}
	return true
}

// Weight returns about how much the score of variable i changes with the independent number j, which is at most i.
func (e *Enclosure) Weight(i, j int) float64 {
	if e.cholesky == nil {
		return 1
	}
	return e.cholesky[i][j].Middle()
}

// BesideStep returns a score within a side that lies just clear of a step of a lone variable, near the given score.
// It returns that score itself if the side holds no step.
func (e *Enclosure) BesideStep(side interval.Interval, near float64) float64 {
	if e.cholesky != nil {
		return near
	}
	steps, best, distance := e.marginals[0].steps, near, math.Inf(1)
	i, _ := slices.BinarySearch(steps, near)
	for _, step := range steps[max(0, i-1):min(len(steps), i+1)] {
		for _, z := range []float64{step - 2*stepError, step + 2*stepError} {
			if side.Low < z && z < side.High && math.Abs(z-near) < distance {
				best, distance = z, math.Abs(z-near)
			}
		}
	}
	return best
}

// Transform is Law.Transform for intervals, with a block of x and of u for each variable of the factor. It
// overwrites two spare blocks.
func (e *Enclosure) Transform(x, u, spare []interval.Block) {
	for i, m := range e.marginals {
		z := u[i]
		if e.cholesky != nil {
			z = spare[0]
			z.Fill(interval.Point(0))
			for j, weight := range e.cholesky[i] {
				if weight != interval.Point(0) {
					spare[1].Fill(weight)
					spare[1].Mul(spare[1], u[j])
					z.Add(z, spare[1])
				}
			}
		}
		m.apply(x[i], z, spare[1])
	}
}
