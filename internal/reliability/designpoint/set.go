package designpoint

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// A design point is negligible for some purpose if its first-order probability is below one of these
// shares of the nearest point's. The cheaper it is to keep a point, the smaller the share.
const (
	// ShareToJudge is for doubting the first order. A smaller part could not move it by a percent.
	ShareToJudge = 0.01
	// ShareToRun is for spending runs of a costly model.
	ShareToRun = 2e-3
	// shareToReport is for listing a point in a result.
	shareToReport = 1e-3
	// shareToFind is for probing a cheap model.
	shareToFind = 1e-4
	// ShareToSample is for sampling around a known point, whose first order may be far too low.
	ShareToSample = 1e-6
	// shareToSum is for the system's index, which must be smooth enough for an optimiser.
	shareToSum = 1e-7
)

// Set holds the design points of an event. As hints, it starts the search at a nearby value of the parameters.
type Set struct {
	// Points are the places, nearest first, where the system changes sides.
	// If OriginFails, it is safety that begins there.
	Points      []Point
	OriginFails bool

	Incomplete bool // the search ended while it was still finding points
	Unprobed   bool // the budget ended the look for further points
	Borrowed   bool // the points are from another value of the parameters
	Probes     int  // how many probes were asked of FindCoarse, if the points are from there

	starts   []Point   // the points of every component, also where the system does not change sides
	indices  []float64 // the index of each component on its own
	leads    []Lead    // failures that were found by other means
	inactive []Point   // tangent planes of the components that are too far away to matter

	// A Linear limit state has no Points of its own, but a Set for each channel.
	channels  []Set
	coherence [][]float64 // of each two channels, at the origin
	exact     bool        // in the Set of a channel: there are no variables, so its index needs no search
}

// Leads returns hints that are points which fail, or may. A thorough search follows each that no design point explains.
func Leads(failures [][]float64) (hints Set) {
	for i, u := range failures {
		hints.leads = append(hints.leads, Lead{U: u, Rank: float64(i)})
	}
	return hints
}

// WithHints returns s with the points of other as further starts for a search.
func (s Set) WithHints(other Set) Set {
	s.starts = slices.Concat(s.starts, other.starts)
	s.leads = slices.Concat(s.leads, other.leads)
	s.channels = slices.Clone(s.channels)
	for i := range min(len(s.channels), len(other.channels)) {
		s.channels[i] = s.channels[i].WithHints(other.channels[i])
	}
	return s
}

// insert adds a point, or improves on the point that it coincides with. It reports whether the point is new.
func (s *Set) insert(point Point) bool {
	i := slices.IndexFunc(s.Points, point.coincides)
	switch {
	case i < 0:
		s.Points = append(s.Points, point)
	case s.Points[i].Rough && (!point.Rough || point.Beta < s.Points[i].Beta):
		s.Points[i] = point
	}
	SortNearestFirst(s.Points)
	return i < 0
}

// SortNearestFirst orders points by their indices.
func SortNearestFirst(points []Point) {
	slices.SortStableFunc(points, func(a, b Point) int { return cmp.Compare(a.Beta, b.Beta) })
}

// Within returns the points whose first-order probability is at least the given share of the nearest point's.
func (s Set) Within(share float64) []Point {
	for i, point := range s.Points {
		if gauss.LogCDF(-point.Beta) < gauss.LogCDF(-s.Points[0].Beta)+math.Log(share) {
			return s.Points[:i]
		}
	}
	return s.Points
}

// Weighty returns the points that may hold at least the given share of the likeliest point's probability,
// with the logs of their shares and of that probability. The first order overrates a narrow region, so no
// point counts for more than the total logP.
func (s Set) Weighty(logP, share float64) (points []Point, logShares []float64, logLargest float64) {
	logLargest = math.Inf(-1)
	for _, point := range s.Points {
		logLargest = max(logLargest, min(logP, point.LogP()))
	}
	for _, point := range s.Points {
		logShare := min(logP, point.LogP()) - logLargest
		if logShare >= math.Log(share) {
			points = append(points, point)
			logShares = append(logShares, logShare)
		}
	}
	return points, logShares, logLargest
}

// Notable returns the points that a result lists, with dim coordinates for the variables.
// Their normals point to failure, so their indices are negative if the origin fails.
func (s Set) Notable(dim int) (points []Point) {
	if s.Borrowed {
		return nil
	}
	if s.channels != nil {
		for _, channel := range s.channels {
			s.Points = append(s.Points, channel.Notable(dim)...)
		}
		SortNearestFirst(s.Points)
	}
	for _, point := range s.Within(shareToReport) {
		if s.OriginFails {
			point.Beta, point.Alpha = -point.Beta, vec.Scaled(-1, point.Alpha)
		}
		point.U, point.Alpha = point.U[:dim], point.Alpha[:dim]
		points = append(points, point)
	}
	return points
}

// Rough reports whether Index is no more than a hint: no design point was found, or a point that matters
// is only approximate.
func (s Set) Rough() bool {
	if s.channels != nil {
		negligible := gauss.LogCDF(-s.Index()) + math.Log(ShareToJudge)
		return slices.ContainsFunc(s.channels, func(c Set) bool { return !c.exact && c.Rough() && gauss.LogCDF(-c.Index()) >= negligible })
	}
	return len(s.Points) == 0 || slices.ContainsFunc(s.Within(ShareToJudge), func(p Point) bool { return p.Rough })
}

// Planar reports whether the tangent planes can stand for the limit state.
func (s Set) Planar() bool {
	return !s.Rough() && !s.Incomplete && !s.Borrowed && !s.OriginFails && s.channels == nil
}

// Index returns the first-order reliability index of the series system of all points. Without any point
// it lies past the Horizon, the further the larger the margin is, so that a search over the parameters
// can still find its way towards failure.
func (s Set) Index() float64 {
	points := s.Within(shareToSum)
	if len(points) == 0 {
		return s.ComponentIndex(limitstate.System)
	}
	index := points[0].Beta
	if len(points) > 1 {
		index = -gauss.Quantile(logUnion(points))
	}
	if s.OriginFails {
		return -index
	}
	return index
}

// ComponentIndex is Index for one component as if it were the system, however much the others hide it.
// It is NaN if the budget did not reach the component.
func (s Set) ComponentIndex(component int) float64 {
	if component >= len(s.indices) {
		return math.NaN()
	}
	return s.indices[component]
}

// ComponentOf returns the component that a design point lies on, also if it was first found on the system.
func (s Set) ComponentOf(point Point) int {
	i := slices.IndexFunc(s.starts, func(p Point) bool { return p.Component != limitstate.System && p.coincides(point) })
	if point.Component != limitstate.System || i < 0 {
		return point.Component
	}
	return s.starts[i].Component
}

// Components returns the number of components that were searched.
func (s Set) Components() int { return max(0, len(s.indices)-1) }

// IndexNear returns the index of an event that differs little from the event that s belongs to. It takes
// one evaluation for each point, whose tangent plane moves by the change of the margin there. The set must
// not be Rough.
func (s Set) IndexNear(e limitstate.Event, m *budget.Meter) float64 {
	if e.Linear != nil {
		return newConditional(e, m).indexNear(s)
	}
	evaluator := &limitstate.Evaluator{Event: e, Meter: m}
	s.Points = slices.Clone(s.Within(shareToSum))
	for i, point := range s.Points {
		if !point.Rough {
			s.Points[i].Beta += component{evaluator, point.Component, 1}.at(point.U) / point.Slope
		}
	}
	SortNearestFirst(s.Points)
	return s.Index()
}

// logUnion returns the log of the probability of being past any of the tangent planes. Each plane adds
// the part of its half-space that no nearer plane covers, and the nearer planes are taken as independent
// given the distance along its normal. For two planes that is exact, but for the quadrature.
func logUnion(points []Point) float64 {
	const (
		nodes  = 16  // of the quadrature along a normal, which is then good to half a percent
		farOff = 4.5 // standard deviations, beyond which a nearer plane covers next to nothing
	)
	logFirst, sum := gauss.LogCDF(-points[0].Beta), 1.0
	var distance, uncovered [nodes]float64
	for k, point := range points[1:] {
		logP := gauss.LogCDF(-point.Beta)
		for i := range nodes {
			distance[i] = -gauss.Quantile(logP + math.Log((float64(i)+0.5)/nodes))
			uncovered[i] = 1
		}
		for _, nearer := range points[:k+1] {
			rho := floats.Dot(point.Alpha, nearer.Alpha)
			spread := math.Sqrt(max(1e-12, 1-rho*rho))
			if nearer.Beta-max(0, rho*distance[0]) > farOff*spread {
				continue
			}
			for i := range nodes {
				uncovered[i] *= gauss.CDF((nearer.Beta - rho*distance[i]) / spread)
			}
		}
		sum += math.Exp(logP-logFirst) * floats.Sum(uncovered[:]) / nodes
	}
	return min(-1e-16, logFirst+math.Log(sum))
}
