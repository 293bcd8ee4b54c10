package estimate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
)

// Modes holds the design points of an event.
type Modes struct {
	// Points are the places, nearest first, where the limit state changes sides.
	// If OriginFails, it is safety that begins there.
	Points      []DesignPoint
	OriginFails bool

	starts  []DesignPoint // of every surface, also those that bound nothing here
	indices []float64     // of each surface on its own
	crowded bool          // the search ended while it was still finding modes

	borrowed bool          // they are hints, from another value of the parameters
	sketched bool          // they are from Sketch, with a whole ration of probes
	unprobed bool          // the budget ended the look for further modes
	dormant  []DesignPoint // tangent planes of the surfaces that are too far away to matter

	// branches are the modes of each branch of a Linear limit state, which has no
	// Points of its own.
	branches  []Modes
	coherence [][]float64 // of the channels among them, at the origin
	exact     bool        // of such a branch: there are no variables, and its index needs no search
}

// With returns m, and as further hints those of other.
func (m Modes) With(other Modes) Modes {
	m.starts, m.branches = slices.Concat(m.starts, other.starts), slices.Clone(m.branches)
	for i := range min(len(m.branches), len(other.branches)) {
		m.branches[i] = m.branches[i].With(other.branches[i])
	}
	return m
}

func (p DesignPoint) coincides(other DesignPoint) bool {
	tolerance := 0.05
	if p.rough || other.rough {
		tolerance = 0.7
	}
	return floats.Distance(p.U, other.U, 2) < tolerance
}

// insert adds a point, or improves on the one that it coincides with. It
// reports whether the point is new.
func (m *Modes) insert(point DesignPoint) bool {
	i := slices.IndexFunc(m.Points, point.coincides)
	switch {
	case i < 0:
		m.Points = append(m.Points, point)
	case m.Points[i].rough && (!point.rough || point.Beta < m.Points[i].Beta):
		m.Points[i] = point
	}
	m.sort()
	return i < 0
}

func (m *Modes) sort() {
	slices.SortStableFunc(m.Points, func(a, b DesignPoint) int { return cmp.Compare(a.Beta, b.Beta) })
}

// within returns the points whose first-order probability is at least the given
// share of the nearest one's.
func (m Modes) within(share float64) []DesignPoint {
	for i, point := range m.Points {
		if gauss.LogCDF(-point.Beta) < gauss.LogCDF(-m.Points[0].Beta)+math.Log(share) {
			return m.Points[:i]
		}
	}
	return m.Points
}

// weighty returns the points that may hold at least the given share of the
// largest one's probability, with the logs of those shares and of that
// probability. The first order overrates a narrow mode, so none counts for more
// than the total logP.
func (m Modes) weighty(logP, share float64) (points []DesignPoint, logShares []float64, logLargest float64) {
	logLargest = math.Inf(-1)
	for _, point := range m.Points {
		logLargest = max(logLargest, min(logP, point.logP()))
	}
	for _, point := range m.Points {
		if logShare := min(logP, point.logP()) - logLargest; logShare >= math.Log(share) {
			points, logShares = append(points, point), append(logShares, logShare)
		}
	}
	return points, logShares, logLargest
}

// Found returns the design points that hold a notable part of the probability, with dim
// coordinates for the variables. Their indices are negative if the origin fails.
func (m Modes) Found(dim int) (points []DesignPoint) {
	if m.borrowed {
		return nil
	}
	if m.branches != nil {
		for _, branch := range m.branches {
			m.Points = append(m.Points, branch.Found(dim)...)
		}
		m.sort()
	}
	for _, point := range m.within(1e-3) {
		if m.OriginFails {
			point.Beta = -point.Beta
		}
		point.U, point.alpha = point.U[:dim], point.alpha[:dim]
		points = append(points, point)
	}
	return points
}

// Alpha returns the unit normal at the point.
func (p DesignPoint) Alpha() []float64 { return p.alpha }

// Approximate reports whether the point is at a kink or a jump, or was not searched for by itself.
func (p DesignPoint) Approximate() bool { return p.rough || p.loose }

// hints returns the modes of a plan that looks for none.
func (s Setting) hints() Modes {
	s.Hints.borrowed = !s.Located
	return s.Hints
}

// Relevant returns the points that are worth sampling around.
func (m Modes) Relevant() []DesignPoint { return m.within(1e-6) }

// Rough reports whether Index is no more than a hint: no design point was found,
// or one that matters is only approximate.
func (m Modes) Rough() bool {
	if m.branches != nil {
		negligible := gauss.LogCDF(-m.Index()) + math.Log(0.01)
		return slices.ContainsFunc(m.branches, func(b Modes) bool { return !b.exact && b.Rough() && gauss.LogCDF(-b.Index()) >= negligible })
	}
	return len(m.Points) == 0 || slices.ContainsFunc(m.within(0.01), func(p DesignPoint) bool { return p.rough })
}

// Index returns the first-order reliability index of the system of all modes.
// Without any mode it lies past the Horizon, the further the larger the margin
// is, so that a search can still find its way towards failure.
func (m Modes) Index() float64 {
	var index float64
	switch points := m.within(1e-7); len(points) {
	case 0:
		return m.SurfaceIndex(Whole)
	case 1:
		index = points[0].Beta
	default:
		index = -gauss.Quantile(logUnion(points))
	}
	if m.OriginFails {
		return -index
	}
	return index
}

// SurfaceIndex is Index for one surface as if it were the whole limit state,
// however much other modes hide it. It is NaN if the budget did not reach it.
func (m Modes) SurfaceIndex(surface int) float64 {
	if surface >= len(m.indices) {
		return math.NaN()
	}
	return m.indices[surface]
}

// Surfaces returns the number of surfaces that were searched, beside the whole.
func (m Modes) Surfaces() int { return max(0, len(m.indices)-1) }

// IndexFor returns the index of an event that differs little from the one that
// m belongs to, for one evaluation a mode: each tangent plane moves by the
// change of the margin at its design point. m must not be Rough.
func (m Modes) IndexFor(e Event, meter *budget.Meter) float64 {
	if e.IsLinear() {
		return newGuide(e, meter).indexNear(m)
	}
	s := scout{event: e, meter: meter}
	m.Points = slices.Clone(m.within(1e-7))
	for i, point := range m.Points {
		if !point.rough {
			m.Points[i].Beta += face{&s, point.surface, 1}.at(point.U) / point.slope
		}
	}
	m.sort()
	return m.Index()
}

// logUnion returns the log probability of being past any of the tangent planes.
// Each adds the part of its half-space that no nearer one covers, taking those
// as independent given the distance along its own normal. For two planes that is
// exact, but for the quadrature.
func logUnion(points []DesignPoint) float64 {
	const nodes = 16
	logFirst, sum := gauss.LogCDF(-points[0].Beta), 1.0
	var distance, uncovered [nodes]float64
	for k, point := range points[1:] {
		logP := gauss.LogCDF(-point.Beta)
		for i := range nodes {
			distance[i], uncovered[i] = -gauss.Quantile(logP+math.Log((float64(i)+0.5)/nodes)), 1
		}
		for _, nearer := range points[:k+1] {
			rho := floats.Dot(point.alpha, nearer.alpha)
			spread := math.Sqrt(max(1e-12, 1-rho*rho))
			if nearer.Beta-max(0, rho*distance[0]) > 4.5*spread {
				continue // it covers next to nothing
			}
			for i := range nodes {
				uncovered[i] *= gauss.CDF((nearer.Beta - rho*distance[i]) / spread)
			}
		}
		sum += math.Exp(logP-logFirst) * floats.Sum(uncovered[:]) / nodes
	}
	return min(-1e-16, logFirst+math.Log(sum))
}
