package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
)

// The probes in this file make sure of where a bound lies along the parameters that enter the model.

// alongRidges returns probes for a bound that lies on a peak or in a valley. That may be a narrow ridge which
// runs askew to the axes and rises further, and a process with a length for each axis does not expect one.
// So each parameter goes to its ends, while those that are inside their intervals scatter about the site.
func (l *Learner) alongRidges(int) (probes []probe) {
	const forEachEnd, scatter, mostOfASite, atEnd = 5, 0.1, 20, 0.01
	for _, s := range l.sites {
		if len(s.anchors) == 0 || s.logP < LogFloor {
			continue
		}
		var drawn []probe
		for _, j := range l.entering() {
			inside := slices.DeleteFunc(slices.Clone(l.entering()), func(k int) bool {
				return k == j || math.Abs(l.Parameters[k].Share(s.theta[k])-0.5) > 0.5-atEnd || !l.peaks(s, k, scatter)
			})
			for i := 0; i < 2*forEachEnd && len(inside) > 0; i++ {
				theta := slices.Clone(s.theta)
				theta[j] = l.Parameters[j].At(float64(i % 2))
				for _, k := range inside {
					offset := 2*(float64(i/2)+l.stream.Uniform())/forEachEnd - 1
					theta[k] = l.Parameters[k].At(min(1, max(0, l.Parameters[k].Share(theta[k])+scatter*offset)))
				}
				drawn = append(drawn, probe{theta, s.anchors[0].U})
			}
		}
		probes = append(probes, l.spreadOut(min(mostOfASite, len(drawn)), func(i int) probe { return drawn[i%len(drawn)] })...)
	}
	return probes
}

// besideSites returns probes close to each site that has moved, along the parameters that enter the model. The
// process rounds off a cusp, and so misplaces a bound that lies in one.
func (l *Learner) besideSites(int) (probes []probe) {
	const moved, atEnd, mostOfASite = 0.004, 0.002, 8
	for _, s := range l.sites {
		if len(s.anchors) == 0 || s.logP < LogFloor || s.surveyed != nil && l.distance(s.theta, s.surveyed) < moved {
			continue
		}
		s.surveyed = s.theta
		var drawn []probe
		for _, j := range l.entering() {
			p := l.Parameters[j]
			if share := p.Share(s.theta[j]); math.Abs(share-0.5) < 0.5-atEnd && l.peaks(s, j, 0.05) {
				for _, step := range []float64{-0.02, -0.006, 0.006, 0.02} {
					theta := slices.Clone(s.theta)
					theta[j] = p.At(min(1, max(0, share+step)))
					drawn = append(drawn, probe{theta, s.anchors[0].U})
				}
			}
		}
		probes = append(probes, l.spreadOut(min(mostOfASite, len(drawn)), func(i int) probe { return drawn[i%len(drawn)] })...)
	}
	return probes
}

// atRivals returns a probe at the design point of each suspect that comes close to the upper bound, until a run has
// been made there. The process is too sure of a mode of which it has seen only the tip.
func (l *Learner) atRivals(int) (probes []probe) {
	const nearly, same = 0.7, 0.03 // in standard deviations
	upper := l.sites[0]
	for _, suspect := range l.suspects {
		isAt := func(p probe) bool { return slices.Equal(p.theta, suspect.theta) }
		if slices.Equal(suspect.theta, upper.theta) || slices.ContainsFunc(probes, isAt) {
			continue
		}
		points, err := l.locate(suspect.theta, designpoint.Leads([][]float64{suspect.u}))
		if err != nil || len(points.Points) == 0 || points.Index() > upper.index()+nearly {
			continue
		}
		next := probe{suspect.theta, within(points.Points[0].U)}
		if !slices.ContainsFunc(l.tried, func(p probe) bool { return isAt(p) && floats.Distance(p.u, next.u, 2) < same }) {
			probes, l.tried = append(probes, next), append(l.tried, next)
		}
	}
	return probes
}

// throughSites returns probes on the lines through each site, where parameters enter the model. Along those, a
// hill may lie between ends that both look worse. Along the variables, a lesser mode may add to the upper bound.
func (l *Learner) throughSites(int) (probes []probe) {
	const fewestEntering, mostOfEach, mostAnchors, leading, beyond = 3, 16, 3, 0.7, 0.7
	entering, upper := l.entering(), l.sites[0]
	for j := 0; j < min(mostOfEach, l.Study.Dim()) && len(entering) > 0; j++ {
		if !slices.ContainsFunc(upper.points.Points, func(p designpoint.Point) bool { return p.Alpha[j] > leading }) {
			probes = append(probes, probe{upper.theta, make([]float64, l.Study.Dim())})
			probes[len(probes)-1].u[j] = min(Farthest, upper.index()+beyond)
		}
	}
	for _, s := range l.sites {
		if len(entering) < fewestEntering || len(s.anchors) == 0 || s.logP < LogFloor {
			continue
		}
		probes = append(probes, l.spreadOut(min(mostOfEach, 3*len(entering)), func(i int) probe {
			theta, j := slices.Clone(s.theta), entering[i%len(entering)]
			theta[j] = l.Parameters[j].At(0.1 + 0.8*l.stream.Uniform())
			return probe{theta, s.anchors[i/len(entering)%min(mostAnchors, len(s.anchors))].U}
		})...)
	}
	return probes
}

// atOtherPeak returns probes at and around the best peak that lies well away from the upper bound's, if both are
// sharp and it is nearly as high. The process flattens a peak whose top no run has hit, and is too sure of that.
func (l *Learner) atOtherPeak(int) []probe {
	const apart, nearly, sharpWithin, scatter, around = 0.15, 5, 0.05, 0.015, 2 // nearly is in logs
	s := l.sites[0]
	sharp := slices.DeleteFunc(slices.Clone(l.entering()), func(j int) bool { return len(s.anchors) == 0 || !l.peaks(s, j, sharpWithin) })
	sharp = slices.DeleteFunc(sharp, func(j int) bool { return math.Abs(l.Parameters[j].Share(s.theta[j])-0.5) > 0.5-scatter })
	isNear := func(c candidate) bool {
		return !slices.ContainsFunc(sharp, func(j int) bool {
			return math.Abs(l.Parameters[j].Share(c.theta[j])-l.Parameters[j].Share(s.theta[j])) > apart
		})
	}
	byMean := func(c candidate) float64 { return c.mean }
	if len(sharp) == 0 {
		return nil
	}
	away := slices.DeleteFunc(slices.Concat(l.scan(s), l.scan(s)), isNear)
	if len(away) == 0 {
		return nil
	}
	peak := l.climbBy([]float64{0.05, 0.05, 0.02, 0.02, 0.008, 0.003}, s, best(away, byMean), byMean)
	if isNear(peak) || !(peak.mean > l.judge(s, s.theta).mean-nearly) {
		return nil
	}
	probes := []probe{{peak.theta, s.anchors[0].U}}
	for i := range 2 * around { // the other parameters are those of the site in half of them, as on a like ridge
		theta := l.near(peak.theta, scatter*float64(1+i%2))
		for _, j := range l.entering() {
			if i%2 == 1 && !slices.Contains(sharp, j) {
				theta[j] = s.theta[j]
			}
		}
		probes = append(probes, probe{theta, s.anchors[0].U})
	}
	return probes
}

// peaks reports whether the probability at a site changes by a large factor within a share of a parameter's interval.
func (l *Learner) peaks(s *site, parameter int, share float64) bool {
	const sharp = 0.5 // in logs
	return l.loss(s, parameter, share) > sharp
}

// loss returns by how much, in logs, a site is less extreme once a parameter has moved by a share of its interval.
func (l *Learner) loss(s *site, parameter int, share float64) (most float64) {
	p, here := l.Parameters[parameter], l.judge(s, s.theta).mean
	for _, step := range []float64{-share, share} {
		theta := slices.Clone(s.theta)
		theta[parameter] = p.At(min(1, max(0, p.Share(theta[parameter])+step)))
		if loss := here - l.judge(s, theta).mean; loss > most {
			most = loss
		}
	}
	return most
}

// Misplacement returns the cov that a bound has for lying on a sharp peak or in a cusp. The process rounds those
// off, and so misplaces the bound by a little, which no check at that place can show.
func (l *Learner) Misplacement(towards search.Sense) (cov float64) {
	const step, offShare, mostShare, atEnd = 0.02, 0.04, 0.7, 0.002 // it is off by about this share of the step
	for _, s := range l.sites {
		for _, j := range l.entering() {
			if s.towards == towards && len(s.anchors) > 0 && math.Abs(l.Parameters[j].Share(s.theta[j])-0.5) < 0.5-atEnd {
				cov = math.Hypot(cov, offShare*l.loss(s, j, step))
			}
		}
	}
	return min(mostShare*l.Cov, cov)
}
