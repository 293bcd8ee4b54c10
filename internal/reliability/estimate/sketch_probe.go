package estimate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/random"
)

// mostModes is how many a sketch lists before it gives up.
const mostModes = 12

// search probes in rounds of n, until one finds no new mode.
func (s *sketcher) search(seed random.Seed, n int) {
	const rounds, fewest = 5, 16
	if n == 0 || s.atOrigin <= 0 || s.event.Dim() == 0 {
		return
	}
	for round := range rounds {
		// Where there are several modes there may well be more, and each hides a part of the others.
		afforded, extra := s.meter.Afford(n*min(3, 1+len(bearings(s.modes))/2), 0.6), [][]float64{}
		if round == 0 && 2*len(s.origin) <= s.meter.Afford(10*n, 0.3) {
			extra = s.axial()
		}
		if anyNew := s.probe(seed.At(round), afforded, extra...); !anyNew || s.meter.Starved() {
			s.modes.unprobed = afforded < min(n, fewest) || s.meter.Starved()
			return
		}
		if len(s.modes.Points) > mostModes {
			break
		}
	}
	s.modes.crowded = true
}

// probe runs n points that no known mode explains, and pursues those that fail. It reports
// whether that gave a new mode.
//
// Samples whose spread is about β pass any plane at the distance β one time in six, however
// many variables there are.
func (s *sketcher) probe(seed random.Seed, n int, extra ...[]float64) (anyNew bool) {
	if s.atOrigin <= 0 {
		if len(s.modes.Points) > 0 && s.modes.Points[0].Beta > 0.5 {
			anyNew, _ = s.trace(Whole, s.origin)
		}
		return anyNew
	}
	points := slices.Concat(extra, s.awakened(), s.widened(seed, n))
	var leads []lead
	for i, g := range s.marginsAt(Whole, points) {
		if rank := floats.Norm(points[i], 2); g <= 0 {
			if hasSlope(g) && hasSlope(s.atOrigin) {
				rank *= s.atOrigin / (s.atOrigin - g)
			}
			leads = append(leads, lead{points[i], rank})
		}
	}
	slices.SortStableFunc(leads, func(a, b lead) int { return cmp.Compare(a.rank, b.rank) })
	// The test for a known mode can be fooled, so the nearest lead is spared it.
	for fruitless, spared := 0, n < s.event.Ration/2; len(leads) > 0 && fruitless < 2+n/20 && !s.meter.Starved() && len(s.modes.Points) <= mostModes; leads = leads[1:] {
		if u := leads[0].u; s.explains(u) || spared && s.continues(u) {
			continue
		}
		if fruitless, spared = fruitless+1, true; s.pursue(leads[0].u) {
			anyNew, fruitless = true, 0
		}
	}
	return anyNew
}

// awakened returns a point behind each dormant plane that has come near. A plane's old slope misjudges
// that where a parameter multiplies a variable, so one that has come clearly nearer is tried too.
func (s *sketcher) awakened() (points [][]float64) {
	const most, nearer = 4, 0.9
	reach := horizon(s.modes.Points)
	var planes []DesignPoint
	for _, plane := range s.modes.dormant {
		before := plane.Beta
		if plane.surface != Whole { // the run at the origin tells where a surface is
			plane.anchor = s.origin
		}
		if plane = s.moved([]DesignPoint{plane})[0]; 0 < plane.Beta && plane.Beta < max(reach, nearer*before) {
			planes = append(planes, plane)
		}
	}
	slices.SortStableFunc(planes, func(a, b DesignPoint) int { return cmp.Compare(a.Beta, b.Beta) })
	for _, plane := range planes {
		if u := scaled(reach, plane.alpha); len(points) < most && !s.explains(u) {
			points = append(points, u)
		}
	}
	return points
}

// axial returns the points at which one variable alone goes as far as matters. One that a
// known mode has no part in may have a mode of its own, and so may one with a heavy tail.
func (s *sketcher) axial() (points [][]float64) {
	for j := range 2 * len(s.origin) {
		u := make([]float64, len(s.origin))
		if u[j/2] = math.Copysign(min(8, horizon(s.modes.Points)), float64(j%2)-0.5); !s.explains(u) {
			points = append(points, u)
		}
	}
	return points
}

// widened returns at most n samples that the known modes do not explain. No variable goes
// further than a mode can matter, since a solver may crash on absurd inputs.
func (s *sketcher) widened(seed random.Seed, n int) (points [][]float64) {
	stream, reach := seed.Stream(), horizon(s.modes.Points)
	for i := 0; i < 20*n && len(points) < n; i++ {
		u, share := make([]float64, len(s.origin)), stream.Uniform()
		spread := reach * (0.45 + 0.5*share)
		if len(s.modes.Points) == 0 {
			spread = math.Pow(8, share)
		}
		stream.Normals(u)
		for j, z := range u {
			u[j] = min(reach, max(-reach, spread*z))
		}
		if !s.explains(u) {
			points = append(points, u)
		}
	}
	return points
}

// continues reports whether a failure belongs to a known mode whose surface curves towards it.
// The margin then falls along that mode's normal as it does at the design point.
func (s *sketcher) continues(u []float64) bool {
	const step = 0.1
	nearest := slices.MaxFunc(append(slices.Clip(s.modes.Points), DesignPoint{alpha: s.origin, rough: true}), func(a, b DesignPoint) int {
		return cmp.Compare(floats.Dot(a.alpha, u), floats.Dot(b.alpha, u))
	})
	if nearest.rough {
		return false
	}
	g := s.whole(u)
	ratio := (g - s.whole(stepped(u, step, nearest.alpha))) / (step * nearest.slope)
	// The line through u must also cross where lines are expected to.
	return 0.6 < ratio && ratio < 2 && floats.Dot(nearest.alpha, u)+g/(ratio*nearest.slope) > nearest.Beta-1.5
}

// pursue looks for the design point that governs the region around a failure.
func (s *sketcher) pursue(u []float64) bool {
	start := s.pullBack(u)
	if start == nil {
		return false
	}
	if !IsUndefined(s.whole(start)) {
		for _, surface := range slices.Compact([]int{s.governing(start), Whole}) {
			if isNew, found := s.trace(surface, start); found {
				return isNew
			}
		}
	}
	// There is no slope to follow, so see which variables the failure can do without.
	for j := range start {
		if without := slices.Clone(start); start[j] != 0 {
			if without[j] = 0; s.whole(without) <= 0 {
				start = without
			}
		}
	}
	if start = s.pullBack(start); start == nil {
		return false
	}
	point := roughPoint(Whole, start)
	s.visited = append(s.visited, point)
	if reach := horizon(s.modes.Points); point.Beta > reach {
		// It may be far from the nearest point of its region, unless one variable is all it takes.
		s.modes.crowded = s.modes.crowded || point.Beta < 1.5*reach && floats.Norm(point.alpha, math.Inf(1)) < 0.99 || s.isolated(start)
		return false
	}
	return s.keep(point)
}

// governing returns the surface that has the whole margin at u, or Whole. Unlike the whole, it goes
// on smoothly where it is safe, whatever the units of the others are.
func (s *sketcher) governing(u []float64) int {
	count, poles := s.event.Surfaces()
	for surface, whole := 1, s.whole(u); surface <= count-poles; surface++ {
		if f := (face{&s.scout, surface, 1}); f.at(u) == whole && f.at(s.origin) > 0 {
			return surface
		}
	}
	return Whole
}

// isolated reports whether a run that has no value lies among runs that do. A model that
// crashes now and then does so at likely inputs too.
func (s *sketcher) isolated(u []float64) bool {
	return IsUndefined(s.whole(u)) && !IsUndefined(s.whole(scaled(1.01, u)))
}

// pullBack returns a failure near the boundary, on the way from the origin to the failure u.
// It returns nil if the budget ends.
func (s *sketcher) pullBack(u []float64) []float64 {
	safe, failed := reading{0, s.atOrigin}, reading{1, s.whole(u)}
	length := floats.Norm(u, 2)
	for try := 0; (failed.t-safe.t)*length > 0.2; try++ {
		t := (safe.t + failed.t) / 2
		if root := safe.root(failed); try%2 == 0 && hasSlope(safe.g) && hasSlope(failed.g) {
			if (failed.t-root)*length < 0.2 && try > 0 && failed.g < 0 {
				break
			}
			t = min(root+0.05/length, (safe.t+3*failed.t)/4+0.1*(failed.t-safe.t))
		}
		switch r := (reading{t, s.whole(scaled(t, u))}); {
		case math.IsNaN(r.g):
			return nil
		case r.g <= 0:
			failed = r
		default:
			safe = r
		}
	}
	return scaled(failed.t, u)
}
