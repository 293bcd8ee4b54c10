package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Two components defend against failures that no design point explains
// (Hesterberg, "Weighted average importance sampling and defensive mixture
// distributions", 1995): the original density bounds every weight, and a widened
// one reaches as far out as the design points in all directions.
const (
	originShare = 0.05
	wideShare   = 0.1
)

// mixture is a sum of normal densities.
type mixture struct {
	components []component
	cumulative []float64
	logScale   float64
}

type component struct {
	centre []float64
	spread float64 // other than 1 only at the origin
	share  float64
	narrow []axis // orthogonal directions in which the spread is less than 1
}

type axis struct {
	direction []float64
	spread    float64
}

// around returns the mixture for some design points. logP is what
// sampling says of their total, or 0 if that is not known yet.
func around(dim int, found designpoint.Set, logP float64) *mixture {
	if len(found.Points) == 0 {
		return newMixture(dim, nil, nil, 1, 0, 0)
	}
	points, logShares, logScale := found.Weighty(logP, designpoint.ShareToSample)
	beta := max(0, -gauss.Quantile(logScale))
	return newMixture(dim, points, logShares, originShare, math.Sqrt(1+beta*beta/float64(dim)), logScale)
}

// newMixture gives the points shares that mostly follow logShares, with a
// floor in case logShares are far off. The original density keeps the share stay;
// wide is the spread of the widened density, 0 for none.
func newMixture(dim int, points []designpoint.Point, logShares []float64, stay, wide, logScale float64) *mixture {
	const byShares, byFloor, root = 0.7, 0.3, 4
	origin, rest := make([]float64, dim), 1-stay
	m := &mixture{components: []component{{origin, 1, stay, nil}}, logScale: logScale}
	if wide > 0 {
		m.components = append(m.components, component{origin, wide, wideShare, nil})
		rest -= wideShare
	}
	first, floor := make([]float64, len(points)), make([]float64, len(points))
	for k, logShare := range logShares {
		first[k], floor[k] = math.Exp(logShare), math.Exp(logShare/root)
	}
	floats.Scale(byShares*rest/floats.Sum(first), first)
	floats.AddScaled(first, byFloor*rest/floats.Sum(floor), floor)
	for k, point := range points {
		c := component{point.U, 1, first[k], nil}
		if point.Thin() { // a unit spread would hardly ever hit it
			c.share /= 2
			thin := c
			for _, b := range point.Bands() {
				thin.centre = vec.Stepped(thin.centre, b.Width/4, b.Normal) // Width is up to four times too large
				thin.narrow = append(thin.narrow, axis{b.Normal, b.Width / 2})
			}
			m.components = append(m.components, thin)
		}
		m.components = append(m.components, c)
	}
	return m.accumulated()
}

func (m *mixture) accumulated() *mixture {
	total := 0.0
	for _, c := range m.components[:len(m.components)-1] {
		total += c.share
		m.cumulative = append(m.cumulative, total)
	}
	return m
}

// fitted returns a mixture that gives half of its samples to a density with the
// mean of the given failures, and with their spread where that is small. It
// suits what is narrow: a wedge where several conditions must hold, or a band.
func (m *mixture) fitted(failures *population, logScale float64) *mixture {
	points, c := mat.NewDense(failures.len(), failures.dim, failures.points), component{spread: 1, share: 0.5}
	for j := range failures.dim {
		c.centre = append(c.centre, stat.Mean(mat.Col(nil, j, points), nil))
	}
	var principal stat.PC
	if principal.PrincipalComponents(points, nil) {
		var directions mat.Dense
		principal.VectorsTo(&directions)
		for k, variance := range principal.VarsTo(nil) {
			const longerTails, narrow = 1.5, 0.8 // the failures' tails are longer than normal tails
			if spread := longerTails * math.Sqrt(variance); 1e-12 < spread && spread < narrow {
				c.narrow = append(c.narrow, axis{mat.Col(nil, k, &directions), spread})
			}
		}
	}
	fitted := &mixture{components: append(slices.Clone(m.components), c), logScale: logScale}
	for k := range m.components {
		fitted.components[k].share /= 2
	}
	return fitted.accumulated()
}

func (m *mixture) plan(e limitstate.Event, setting Setting) *Sampling {
	s := &Sampling{
		Name: NameImportance, LogScale: m.logScale, policy: setting.Policy, event: e, sampler: m,
		maxWeight: 1 / m.components[0].share, patience: mixturePatience,
	}
	if len(m.components) == 1 {
		s.sampler, s.maxWeight = plain{}, 0
	}
	return s
}

func (*mixture) shape() (batchUnits, unitCost int) { return vec.BlockSize, 1 }

func (m *mixture) draw(w *workspace, n int, observe func(Samples)) bool {
	s := m.points(w, n)
	if !w.evaluate(s) {
		return false
	}
	observe(s)
	return true
}

// points returns n weighted points, without their margins.
func (m *mixture) points(w *workspace, n int) Samples {
	s := w.normals(0, n)
	for i := range n {
		k, _ := slices.BinarySearch(m.cumulative, w.stream.Uniform())
		c := &m.components[k]
		for _, a := range c.narrow {
			along := 0.0
			for j, v := range a.direction {
				along += v * s.U.Data[j*n+i]
			}
			for j, v := range a.direction {
				s.U.Data[j*n+i] += (a.spread - 1) * along * v
			}
		}
		for j, centre := range c.centre {
			s.U.Data[j*n+i] = centre + c.spread*s.U.Data[j*n+i]
		}
	}
	m.weigh(w, s)
	return s
}

// weigh sets the weights to the standard normal density over the mixture's, in units of
// exp(logScale).
func (m *mixture) weigh(w *workspace, s Samples) {
	u, dst, term, along := s.U, s.Weight, w.work[:s.U.Len], w.spare[:s.U.Len]
	clear(dst)
	for _, c := range m.components {
		constant := m.logScale + math.Log(c.share) - floats.Dot(c.centre, c.centre)/2 - float64(u.Dim)*math.Log(c.spread)
		vec.Fill(term, constant)
		for j, centre := range c.centre {
			switch {
			case c.spread != 1:
				vec.Mul(along, u.Column(j), u.Column(j))
				vec.Accumulate(term, (1-1/(c.spread*c.spread))/2, along)
			case centre != 0:
				vec.Accumulate(term, centre, u.Column(j))
			}
		}
		for _, a := range c.narrow {
			vec.Fill(along, -floats.Dot(a.direction, c.centre))
			for j, v := range a.direction {
				vec.Accumulate(along, v, u.Column(j))
			}
			curvature, logSpread := (1-1/(a.spread*a.spread))/2, math.Log(a.spread)
			for i, x := range along {
				term[i] += curvature*x*x - logSpread
			}
		}
		vec.Exp(term, term)
		vec.Add(dst, dst, term)
	}
	for i, ratio := range dst {
		dst[i] = 1 / max(ratio, 1e-140) // its square must stay finite
	}
}
