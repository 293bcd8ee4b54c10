package augmented

import (
	"cmp"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/bound/reweight"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// poolValues bounds the numbers that a pool keeps, and so its memory and the
// time of one evaluation.
const poolValues = 1 << 20

// Pool collects the failed samples of a run in the augmented space.
type Pool struct {
	reweight.Pool
	space *Space
	width int // the number of imprecise variables
}

// NewPool returns an empty pool.
func (s *Space) NewPool() *Pool {
	p := &Pool{space: s}
	for _, part := range s.imprecise {
		p.Factors, p.width = append(p.Factors, part.Factor), p.width+len(part.Variables)
	}
	return p
}

// Full reports whether the pool takes no more samples.
func (p *Pool) Full() bool { return p.room() <= 0 }

func (p *Pool) room() int { return poolValues/(p.width+4) - len(p.Samples) }

// Fill draws so many units, or fewer if the pool fills up. It reports false if
// the budget ended first.
func (p *Pool) Fill(run *estimate.Run, units int64) bool {
	for units > 0 && !p.Full() {
		// Go in steps, so that one cannot bring far more than there is room for.
		fits := float64(p.room()) * float64(p.Units) / float64(len(p.Samples)+1)
		step := min(units, max(1024, min(4*p.Units, int64(fits))))
		if !estimate.Extend(run, step, 1, p.newCollector, p.Append) {
			return false
		}
		units -= step
	}
	return true
}

// collector is the estimate.Observer that makes a small pool of each batch.
type collector struct {
	*Space
	batch   reweight.Pool
	u, x    vec.Block
	failed  []int
	point   []float64
	factors [][]float64
}

func (p *Pool) newCollector() estimate.Observer[reweight.Pool] {
	s := p.space
	return &collector{Space: s, u: vec.NewBlock(s.dim), x: vec.NewBlock(s.variables), factors: make([][]float64, len(s.imprecise))}
}

func (c *collector) Observe(s estimate.Samples) {
	c.failed = c.failed[:0]
	for i, g := range s.Margin {
		if g <= 0 && s.Weight[i] > 0 {
			c.failed = append(c.failed, i)
		}
	}
	u, x := c.u.Resized(len(c.failed)), c.x.Resized(len(c.failed))
	for k, i := range c.failed {
		c.point = s.U.Columns(0, c.dim).AppendPoint(c.point[:0], i) // the noise of loads follows
		u.SetPoint(k, c.point)
	}
	c.transformImprecise(x, u)
	for k, i := range c.failed {
		var values []float64
		for f, part := range c.imprecise {
			for _, variable := range part.Variables {
				values = append(values, x.Column(variable)[k])
			}
			c.factors[f] = values[len(values)-len(part.Variables):]
		}
		logWeight, rest := math.Log(s.Weight[i]), c.factors
		for g, group := range c.groups {
			logWeight, rest = logWeight-group.logMarginal(rest[:c.sizes[g]]), rest[c.sizes[g]:]
		}
		// A value that rounds onto the very end of a support has no density.
		if !math.IsInf(logWeight, 0) && !math.IsNaN(logWeight) {
			c.batch.Samples = append(c.batch.Samples, reweight.Sample{Values: values, LogWeight: logWeight, Unit: int64(s.Unit[i]), Undefined: limitstate.IsUndefined(s.Margin[i])})
		}
	}
}

func (c *collector) Close(units int) reweight.Pool {
	batch := c.batch
	batch.Units, c.batch = int64(units), reweight.Pool{}
	slices.SortStableFunc(batch.Samples, func(a, b reweight.Sample) int { return cmp.Compare(a.Unit, b.Unit) })
	return batch
}
