package learn

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/logspace"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
)

// candidate is a value of the parameters, judged by how the surrogate shifts the tangent planes of some anchors.
// Its merits are logs of the probability, signed so that more is more extreme.
type candidate struct {
	theta      []float64
	mean, hope float64   // on the surrogate's mean, and if its doubt turns out for the more extreme
	u          []float64 // the point whose doubt adds most to the hope
}

// explore moves a site to the extreme of the surrogate's mean, and returns the runs that would show whether a
// rival is more extreme.
func (l *Learner) explore(s *site) (wishes []wish, err error) {
	const mostRivals, decay = 6, 0.5
	s.points, err = l.locate(s.theta, s.points)
	s.promise = 0
	if err != nil || len(l.Free) == 0 {
		return nil, err
	}
	s.anchor(s.points)
	if s.towards == search.Highest {
		if err := l.followSuspects(s); err != nil {
			return nil, err
		}
	}
	if len(s.anchors) == 0 { // nothing fails here, so the planes of the other site must serve
		s.anchors = l.sites[0].anchors
	}
	scan := l.scan(s)
	if len(s.anchors) == 0 || scan == nil {
		return nil, nil
	}
	byMean, byHope := func(c candidate) float64 { return c.mean }, func(c candidate) float64 { return c.hope }
	here := scan[0]
	if best := l.climb(s, best(scan, byMean), byMean); best.mean > here.mean {
		if moved, err := l.move(s, best.theta); err != nil {
			return nil, err
		} else if moved {
			here = best
		}
	}
	scan = append(scan, l.climb(s, best(scan, byHope), byHope))
	slices.SortStableFunc(scan, func(a, b candidate) int { return cmp.Compare(b.hope, a.hope) })
	s.rivals = nil
	for _, c := range scan {
		near := func(theta []float64) bool { return l.distance(theta, c.theta) < 0.02 }
		// What its mean seems to gain was not borne out by its own design points.
		promise := min(c.hope-here.mean, c.hope-c.mean)
		if len(s.rivals) == mostRivals || !(promise > 0) || slices.ContainsFunc(s.rivals, near) {
			continue
		}
		s.promise = max(s.promise, promise)
		wishes = append(wishes, wish{l.Study.Input(c.theta, within(c.u)), math.Pow(decay, float64(len(s.rivals))) * min(1, promise), 0})
		s.rivals = append(s.rivals, c.theta)
	}
	if len(s.rivals) > 0 { // a rival may fail in another way
		points, err := l.locate(s.rivals[l.rounds%len(s.rivals)], s.points)
		s.anchor(points)
		return wishes, err
	}
	return wishes, nil
}

// followSuspects looks for the failure modes that surprising probes have shown, each at its own value of the
// parameters. They become anchors and rivals of a site.
func (l *Learner) followSuspects(s *site) error {
	const rivalling = 1.5 // a design point that lies so much further out than the site's is of no concern
	for i, suspect := range l.suspects {
		if (i+l.rounds)%2 == 0 && len(l.suspects) > 2 { // which halves the work
			continue
		}
		points, err := l.locate(suspect.theta, designpoint.Leads([][]float64{suspect.u}))
		if err != nil {
			return err
		}
		if points.Index() < s.points.Index() {
			s.theta, s.points = suspect.theta, points
		}
		if points.Index() < s.points.Index()+rivalling {
			s.anchor(points)
			s.rivals = append(s.rivals, suspect.theta)
		}
	}
	return nil
}

// move takes a site to another value, if that is more extreme by its own design points.
func (l *Learner) move(s *site, theta []float64) (moved bool, err error) {
	points, err := l.locate(theta, s.points)
	if err != nil {
		return false, err
	}
	s.anchor(points)
	if !(s.towards.Signed(s.points.Index()-points.Index()) > 0) {
		return false, nil
	}
	s.theta, s.points = theta, points
	return true, nil
}

// anchor takes over the design points of a set, and keeps older anchors that are unlike them.
func (s *site) anchor(found designpoint.Set) {
	const most, alike, share = 6, 0.85, 1e-6
	var anchors []designpoint.Point
	for _, point := range slices.Concat(s.points.Within(share), found.Within(share)) {
		anchors = append(anchors, pointingToFailure(point))
	}
	var kept []designpoint.Point
	for _, point := range slices.Concat(anchors, s.anchors) {
		like := func(other designpoint.Point) bool { return floats.Dot(point.Alpha, other.Alpha) > alike }
		if len(kept) < most && point.Slope > 0 && !slices.ContainsFunc(kept, like) {
			kept = append(kept, point)
		}
	}
	s.anchors = kept
}

// pointingToFailure returns a design point whose normal points to where the margin falls, within reach of a run.
func pointingToFailure(p designpoint.Point) designpoint.Point {
	if p.Slope < 0 {
		p.Alpha, p.Beta, p.Slope = vec.Scaled(-1, p.Alpha), -p.Beta, -p.Slope
	}
	p.Beta = min(Farthest, max(-Farthest, p.Beta))
	p.U = vec.Scaled(p.Beta, p.Alpha)
	return p
}

// scan judges the site itself, then its rivals and their surroundings, and values all over the box.
func (l *Learner) scan(s *site) (scan []candidate) {
	const anywhere, forEachEntering, around, widest = 24, 24, 4, 0.3
	thetas := slices.Concat([][]float64{s.theta}, s.rivals)
	for _, theta := range slices.Clone(thetas) {
		for range around {
			thetas = append(thetas, l.near(theta, widest*l.stream.Uniform()))
		}
	}
	for range anywhere + forEachEntering*len(l.entering()) {
		thetas = append(thetas, l.anywhere(s.theta))
	}
	for _, theta := range thetas {
		scan = append(scan, l.judge(s, theta))
	}
	return scan
}

func best(candidates []candidate, merit func(candidate) float64) candidate {
	return slices.MaxFunc(candidates, func(a, b candidate) int { return cmp.Compare(merit(a), merit(b)) })
}

// climb is a compass search from a candidate.
func (l *Learner) climb(s *site, at candidate, merit func(candidate) float64) candidate {
	return l.climbBy([]float64{1, 0.25, 0.1, 0.04, 0.015, 0.005}, s, at, merit)
}

// climbBy is climb with given steps, as shares of the intervals.
func (l *Learner) climbBy(steps []float64, s *site, at candidate, merit func(candidate) float64) candidate {
	for _, step := range steps {
		for _, j := range l.Free {
			for _, sign := range []float64{-1, 1} {
				p, theta := l.Parameters[j], slices.Clone(at.theta)
				theta[j] = p.At(min(1, max(0, p.Share(theta[j])+sign*step)))
				if theta[j] == at.theta[j] {
					continue
				}
				if next := l.judge(s, theta); merit(next) > merit(at) {
					at = next
					break
				}
			}
		}
	}
	return at
}

// judge returns the candidate at theta. Its merits are NaN if there is no model there.
func (l *Learner) judge(s *site, theta []float64) candidate {
	c := candidate{theta: theta, mean: math.NaN(), hope: math.NaN()}
	prediction, err := l.Surrogate.Predict(theta)
	if err != nil {
		return c
	}
	var margin, fall, rise [1]float64
	mean, hope, most := math.Inf(-1), math.Inf(-1), math.Inf(-1)
	for _, anchor := range s.anchors {
		prediction.Band(anchor.Component, margin[:], fall[:], rise[:], vec.Block{Len: 1, Dim: len(anchor.U), Data: anchor.U}, deviations, nil)
		index := anchor.Beta + margin[0]/anchor.Slope
		hoped := index - fall[0]/anchor.Slope
		if s.towards == search.Lowest {
			hoped = index + rise[0]/anchor.Slope
		}
		own, other := gauss.LogCDF(-index), gauss.LogCDF(-hoped)
		mean, hope = logspace.Add(mean, own), logspace.Add(hope, other)
		if gap := logspace.Sub(max(own, other), min(own, other)); gap > most || c.u == nil {
			most, c.u = gap, vec.Scaled(anchor.Beta+min(0.5, max(-0.5, index-anchor.Beta)), anchor.Alpha)
		}
	}
	c.mean, c.hope = s.towards.Signed(max(LogFloor, mean)), s.towards.Signed(max(LogFloor, hope))
	return c
}

// Entering returns the number of free parameters that are themselves in an input of the model.
func (l *Learner) Entering() int { return len(l.entering()) }

// entering returns the free parameters that are themselves in an input of the model.
func (l *Learner) entering() []int {
	if l.enters == nil {
		l.enters = slices.DeleteFunc(append([]int{}, l.Free...), func(j int) bool { return !l.Study.Enters(j) })
	}
	return l.enters
}

// anywhere returns theta with random values of the free parameters. A third of them lie at an end, as most
// extremes do.
func (l *Learner) anywhere(theta []float64) []float64 {
	theta = slices.Clone(theta)
	for _, j := range l.Free {
		theta[j] = l.Parameters[j].At(onFaces(l.stream.Uniform()))
	}
	return theta
}

func onFaces(share float64) float64 { return min(1, max(0, 1.5*share-0.25)) }

// near returns theta with each free parameter moved by up to a share of its interval.
func (l *Learner) near(theta []float64, share float64) []float64 {
	theta = slices.Clone(theta)
	for _, j := range l.Free {
		p := l.Parameters[j]
		theta[j] = p.At(min(1, max(0, p.Share(theta[j])+share*(2*l.stream.Uniform()-1))))
	}
	return theta
}

// distance returns the largest share of its interval by which a parameter differs.
func (l *Learner) distance(a, b []float64) (largest float64) {
	for _, j := range l.Free {
		largest = max(largest, math.Abs(l.Parameters[j].Share(a[j])-l.Parameters[j].Share(b[j])))
	}
	return largest
}
