package designpoint

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// mostCoarsePoints is how many design points a coarse search lists before it gives up. With more, lines
// cost as much as importance sampling.
const mostCoarsePoints = 12

// probeUntilNothingNew probes in rounds of about n runs, until a round finds no new design point.
func (s *coarseSearch) probeUntilNothingNew(seed random.Seed, n int) {
	const (
		rounds, fewest             = 5, 16
		mostLooks                  = 3  // in one round, where there are many directions
		axialLooks                 = 10 // the probes along the axes may cost so many looks
		shareOfARound, shareOfAxes = 0.6, 0.3
	)
	if n == 0 || s.atOrigin <= 0 || s.Event.Dim == 0 {
		return
	}
	for round := range rounds {
		// Where there are several directions there may well be more, and each hides a part of the others.
		afforded := s.Meter.Afford(n*min(mostLooks, 1+len(s.Found.Directions())/2), shareOfARound)
		var axial [][]float64
		if round == 0 && 2*len(s.origin) <= s.Meter.Afford(axialLooks*n, shareOfAxes) {
			axial = s.onAxes()
		}
		anyNew := s.probe(seed.At(round), afforded, axial)
		if !anyNew || s.Meter.Starved() {
			s.Found.Unprobed = afforded < min(n, fewest) || s.Meter.Starved()
			return
		}
		if len(s.Found.Points) > mostCoarsePoints {
			break
		}
	}
	s.Found.Incomplete = true
}

// probe runs the extra points and n widened samples that no known design point explains, and follows the
// points that fail. It reports whether that gave a new design point.
func (s *coarseSearch) probe(seed random.Seed, n int, extra [][]float64) (anyNew bool) {
	const (
		clearlySafe       = 0.5 // an index above which the planes cannot be right if the origin fails
		probesForEachLead = 20
	)
	if s.atOrigin <= 0 {
		if len(s.Found.Points) > 0 && s.Found.Points[0].Beta > clearlySafe {
			anyNew, _ = s.from(limitstate.System, s.origin)
		}
		return anyNew
	}
	// The test for a known surface can be fooled, so in a full look the nearest lead is spared it.
	fruitless, tested := 0, n < s.fullProbes/2
	for _, lead := range s.failures(slices.Concat(extra, s.behindInactive(), s.widened(seed, n))) {
		if fruitless >= quick.fruitless+n/probesForEachLead || s.Meter.Starved() || len(s.Found.Points) > mostCoarsePoints {
			break
		}
		if s.explains(lead.U) || tested && s.onKnownSurface(lead.U) {
			continue
		}
		fruitless++
		tested = true
		if s.follow(lead.U) {
			anyNew, fruitless = true, 0
		}
	}
	return anyNew
}

// failures runs some points, and returns the points that fail, by how near the limit surface seems to be.
func (s *coarseSearch) failures(points [][]float64) (leads []Lead) {
	for i, g := range s.AtPoints(limitstate.System, points) {
		if g > 0 {
			continue
		}
		distance := floats.Norm(points[i], 2)
		if limitstate.HasSlope(g) && limitstate.HasSlope(s.atOrigin) {
			distance *= s.atOrigin / (s.atOrigin - g)
		}
		leads = append(leads, Lead{points[i], distance})
	}
	sortLeads(leads)
	return leads
}

// behindInactive returns a point behind each inactive plane that has come near. A plane's old slope misjudges
// that where a parameter multiplies a variable, so a plane that has come clearly nearer is tried too.
func (s *coarseSearch) behindInactive() (points [][]float64) {
	const most, nearer = 4, 0.9
	radius := s.radius()
	var planes []Point
	for _, plane := range s.Found.inactive {
		before := plane.Beta
		if plane.Component != limitstate.System { // the run at the origin tells where a component is
			plane.anchor = s.origin
		}
		plane = Shift(s.Event, s.Meter, []Point{plane})[0]
		if 0 < plane.Beta && plane.Beta < max(radius, nearer*before) {
			planes = append(planes, plane)
		}
	}
	SortNearestFirst(planes)
	for _, plane := range planes {
		u := vec.Scaled(radius, plane.Alpha)
		if len(points) < most && !s.explains(u) {
			points = append(points, u)
		}
	}
	return points
}

// onAxes returns the points at which one variable alone goes as far as matters. A variable may have a
// design point of its own if no known point involves it, or if it has a heavy tail.
func (s *coarseSearch) onAxes() (points [][]float64) {
	for j := range s.origin {
		for _, side := range []float64{-1, 1} {
			u := make([]float64, len(s.origin))
			u[j] = side * min(farthestStart, s.radius())
			if !s.explains(u) {
				points = append(points, u)
			}
		}
	}
	return points
}

// widened returns at most n samples that the known design points do not explain. Samples whose spread is
// about β pass any plane at the distance β one time in six, however many variables there are. No variable
// goes further than a design point can matter, since a solver may crash on absurd inputs.
func (s *coarseSearch) widened(seed random.Seed, n int) (points [][]float64) {
	const drawsForEach, leastSpread, spreadRange = 20, 0.45, 0.5 // the spreads are shares of the radius
	stream, radius := seed.Stream(), s.radius()
	for i := 0; i < drawsForEach*n && len(points) < n; i++ {
		u, share := make([]float64, len(s.origin)), stream.Uniform()
		spread := radius * (leastSpread + spreadRange*share)
		if len(s.Found.Points) == 0 {
			spread = math.Pow(farthestStart, share)
		}
		stream.Normals(u)
		for j, z := range u {
			u[j] = min(radius, max(-radius, spread*z))
		}
		if !s.explains(u) {
			points = append(points, u)
		}
	}
	return points
}

// onKnownSurface reports whether a failure belongs to a known design point whose surface curves towards it.
// The margin then falls along that point's normal about as it does at the design point.
func (s *coarseSearch) onKnownSurface(u []float64) bool {
	const (
		step                  = 0.1
		leastRatio, mostRatio = 0.6, 2 // of the two slopes
		mostEarly             = 1.5    // how far before the tangent plane lines still expect a crossing
	)
	candidates := append(slices.Clip(s.Found.Points), Point{Alpha: s.origin, Rough: true})
	nearest := slices.MaxFunc(candidates, func(a, b Point) int { return cmp.Compare(floats.Dot(a.Alpha, u), floats.Dot(b.Alpha, u)) })
	if nearest.Rough {
		return false
	}
	g := s.system(u)
	ratio := (g - s.system(vec.Stepped(u, step, nearest.Alpha))) / (step * nearest.Slope)
	crossing := floats.Dot(nearest.Alpha, u) + g/(ratio*nearest.Slope)
	return leastRatio < ratio && ratio < mostRatio && crossing > nearest.Beta-mostEarly
}

// follow looks for the design point that governs the region around a failure.
func (s *coarseSearch) follow(u []float64) bool {
	const mayBeNearer, oneVariable = 1.5, 0.99
	start := s.pullBack(u)
	if start == nil {
		return false
	}
	if !limitstate.IsUndefined(s.system(start)) {
		for _, number := range slices.Compact([]int{s.governing(start), limitstate.System}) {
			isNew, found := s.from(number, start)
			if found {
				return isNew
			}
		}
	}
	start = s.pullBack(s.withoutIdleVariables(start)) // there is no slope to follow
	if start == nil {
		return false
	}
	point := roughPoint(limitstate.System, start)
	s.visited = append(s.visited, point)
	if point.Beta > s.radius() {
		// It may be far from the nearest point of its region, unless one variable is all it takes.
		doubtful := point.Beta < mayBeNearer*s.radius() && floats.Norm(point.Alpha, math.Inf(1)) < oneVariable
		s.Found.Incomplete = s.Found.Incomplete || doubtful || s.isStrayCrash(start)
		return false
	}
	return s.keep(point)
}

// withoutIdleVariables puts each variable that a failure can do without at its median.
func (s *coarseSearch) withoutIdleVariables(u []float64) []float64 {
	for j := range u {
		if u[j] == 0 {
			continue
		}
		without := slices.Clone(u)
		without[j] = 0
		if s.system(without) <= 0 {
			u = without
		}
	}
	return u
}

// governing returns the component that has the system's margin at u, or else the System. Unlike the system,
// a component goes on smoothly where it is safe, whatever the units of the other components are.
func (s *coarseSearch) governing(u []float64) int {
	margin := s.system(u)
	for number := 1; number <= s.Event.Components; number++ {
		if c := s.component(number); c.at(u) == margin && c.at(s.origin) > 0 {
			return number
		}
	}
	return limitstate.System
}

// isStrayCrash reports whether a run that has no value lies among runs that have one. A model that crashes
// now and then does so at likely inputs too.
func (s *coarseSearch) isStrayCrash(u []float64) bool {
	const justBeyond = 1.01
	return limitstate.IsUndefined(s.system(u)) && !limitstate.IsUndefined(s.system(vec.Scaled(justBeyond, u)))
}

// pullBack returns a failure near the limit surface, on the way from the origin to the failure u. It takes
// secant steps and bisections in turn, and returns nil if the budget ends.
func (s *coarseSearch) pullBack(u []float64) []float64 {
	const closeEnough, pastRoot = 0.2, 0.05 // distances in standard deviations
	safe, failed := limitstate.Reading{T: 0, G: s.atOrigin}, limitstate.Reading{T: 1, G: s.system(u)}
	length := floats.Norm(u, 2)
	for try := 0; (failed.T-safe.T)*length > closeEnough; try++ {
		t := (safe.T + failed.T) / 2
		if try%2 == 0 && limitstate.HasSlope(safe.G) && limitstate.HasSlope(failed.G) {
			root := safe.Root(failed)
			if (failed.T-root)*length < closeEnough && try > 0 && failed.G < 0 {
				break
			}
			furthest := (safe.T+3*failed.T)/4 + 0.1*(failed.T-safe.T) // so that the bracket shrinks
			t = min(root+pastRoot/length, furthest)
		}
		r := limitstate.Reading{T: t, G: s.system(vec.Scaled(t, u))}
		switch {
		case math.IsNaN(r.G):
			return nil
		case r.Fails():
			failed = r
		default:
			safe = r
		}
	}
	return vec.Scaled(failed.T, u)
}
