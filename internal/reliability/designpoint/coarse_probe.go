package designpoint

import (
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
		fewest      = 16
		mostLooks   = 3  // in one round, where there are many directions
		axialLooks  = 10 // the probes along the axes may cost so many looks
		shareOfAxes = 0.3
	)
	if n == 0 || s.atOrigin <= 0 || s.Event.Dim == 0 {
		return
	}
	s.untilNothingNew(func(round int) bool {
		// Where there are several directions there may well be more, and each hides a part of the others.
		afforded := s.Meter.Afford(n*min(mostLooks, 1+len(s.Found.Directions())/2), s.shareOfARound)
		var axial [][]float64
		if round == 0 && 2*len(s.origin) <= s.Meter.Afford(axialLooks*n, shareOfAxes) {
			axial = s.onAxes(min(farthestStart, s.radius()))
		}
		anyNew := s.probe(seed.At(round), afforded, axial)
		s.Found.Unprobed = !anyNew && afforded < min(n, fewest) || s.Meter.Starved()
		s.Found.Incomplete = s.Found.Incomplete || len(s.Found.Points) > mostCoarsePoints
		return anyNew && !s.Meter.Starved() && len(s.Found.Points) <= mostCoarsePoints
	})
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
	leads := s.leadsAmong(slices.Concat(extra, s.behindInactive(), s.widened(seed, n)))
	return s.followLeads(leads, persistence{quick.fruitless + n/probesForEachLead, math.MaxInt}, s.follow)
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

// follow looks for the design point that governs the region around a failure.
func (s *coarseSearch) follow(u []float64) bool {
	const mayBeNearer, oneVariable = 1.5, 0.99
	if s.Meter.Starved() || len(s.Found.Points) > mostCoarsePoints {
		return false
	}
	start, ok := s.pullBack(u)
	if !ok {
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
	start = s.shrink(start) // there is no slope to follow
	if s.Meter.Starved() {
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
