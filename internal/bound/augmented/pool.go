package augmented

import (
	"cmp"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/estimate"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// poolValues bounds the numbers that a pool keeps, and so its memory and the
// time of one evaluation.
const poolValues = 1 << 20

// Pool holds the failed samples of a run in the augmented space.
type Pool struct {
	space   *Space
	width   int // the number of imprecise variables
	units   int64
	samples []sample  // ordered by unit
	values  []float64 // the imprecise variables of each sample, factor by factor
}

type sample struct {
	unit      int64
	logWeight float64 // the sampler's weight over f(x)
	undefined bool
	offset    int // of its values
}

// NewPool returns an empty pool.
func (s *Space) NewPool() *Pool {
	p := &Pool{space: s}
	for _, part := range s.imprecise {
		p.width += len(part.Variables)
	}
	return p
}

// Units returns the number of units drawn, failed or not.
func (p *Pool) Units() int64 { return p.units }

// Full reports whether the pool takes no more samples.
func (p *Pool) Full() bool { return p.room() <= 0 }

func (p *Pool) room() int { return poolValues/(p.width+4) - len(p.samples) }

// Fill draws so many units, or fewer if the pool fills up. It reports false if
// the budget ended first.
func (p *Pool) Fill(run *estimate.Run, units int64) bool {
	for units > 0 && !p.Full() {
		// Go in steps, so that one cannot bring far more than there is room for.
		fits := float64(p.room()) * float64(p.units) / float64(len(p.samples)+1)
		step := min(units, max(1024, min(4*p.units, int64(fits))))
		if !estimate.Extend(run, step, 1, p.newCollector, p.merge) {
			return false
		}
		units -= step
	}
	return true
}

func (p *Pool) merge(batch Pool) {
	for _, s := range batch.samples {
		s.unit, s.offset = s.unit+p.units, s.offset+len(p.values)
		p.samples = append(p.samples, s)
	}
	p.units, p.values = p.units+batch.units, append(p.values, batch.values...)
}

// collector is the estimate.Observer that makes a small pool of each batch.
type collector struct {
	*Space
	batch   Pool
	u, x    vec.Block
	failed  []int
	point   []float64
	factors [][]float64
}

func (p *Pool) newCollector() estimate.Observer[Pool] {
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
		offset := len(c.batch.values)
		for f, part := range c.imprecise {
			for _, variable := range part.Variables {
				c.batch.values = append(c.batch.values, x.Column(variable)[k])
			}
			c.factors[f] = c.batch.values[len(c.batch.values)-len(part.Variables):]
		}
		logWeight, rest := math.Log(s.Weight[i]), c.factors
		for g, group := range c.groups {
			logWeight, rest = logWeight-group.logMarginal(rest[:c.sizes[g]]), rest[c.sizes[g]:]
		}
		// A value that rounds onto the very end of a support has no density.
		if !math.IsInf(logWeight, 0) && !math.IsNaN(logWeight) {
			c.batch.samples = append(c.batch.samples, sample{int64(s.Unit[i]), logWeight, estimate.IsUndefined(s.Margin[i]), offset})
		}
	}
}

func (c *collector) Close(units int) Pool {
	batch := c.batch
	batch.units, c.batch = int64(units), Pool{}
	slices.SortStableFunc(batch.samples, func(a, b sample) int { return cmp.Compare(a.unit, b.unit) })
	return batch
}
