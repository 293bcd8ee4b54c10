package bound

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/optimize"
	"github.com/pfbound/pfbound/internal/numeric/parallel"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// Moment is one end of the range of a moment. Its Value is NaN if a sample had none, or
// if the budget allowed no sample.
type Moment struct {
	Value, StdErr float64
	Scale         float64 // what its error is judged against
	// Unstable is set if the tails are too heavy for a standard error. StdErr is then NaN.
	Unstable bool
}

// Moments are the ranges of a quantity's moments.
type Moments struct {
	// Ranges has the variance, and then the raw moments from the mean on.
	Ranges    [][2]Moment
	Undefined bool // some samples have no value
	Short     bool // the budget ended the search, or an error is above the goal
}

// SearchMoments returns the moments of the Model's margin up to some order, which is at least 1.
// With onlyCorners it tries only the corners of the parameters and the edges of the boxes.
//
// It searches on one fixed set of samples, on which a moment is a plain function of the
// point, and then estimates each extreme from fresh samples.
func SearchMoments(settings Settings, order int, onlyCorners bool) Moments {
	s := &momentSearch{outerLoop: newOuterLoop(settings), order: order}
	const (
		searchShare, scanShare = 0.5, 0.4
		// The search's samples are planned for so many trials, within the time and within the budget.
		trials, most, fewestInTime, fewest = 200, 4096, 256, 16
	)
	m, dim := s.Meter.Share(searchShare), len(s.free)+len(s.Boxes)
	s.samples = int(min(most, max(fewestInTime, s.within(search.SafetySeconds)/trials), max(fewest, m.Left()/trials)))
	points := s.starts()
	if onlyCorners {
		points = s.corners(sobol.Corners(dim))
	}
	tried := s.tryAll(m.Share(scanShare), points)
	best := make([]trial, 2*(order+1))
	for goal := range best {
		best[goal] = bestTrial(tried, goal)
	}
	for goal := 0; goal < len(best) && !onlyCorners && dim > 0; goal++ {
		part := m.Optional(1 / float64(len(best)-goal)).Capped(s.within(search.SafetySeconds))
		best[goal] = s.improve(part, bestTrial(best, goal), goal)
	}
	result := Moments{Ranges: make([][2]Moment, order+1), Short: m.Starved()}
	var confirmed []trial
	for goal := range best {
		x := bestTrial(best, goal).x
		i := slices.IndexFunc(confirmed, func(t trial) bool { return slices.Equal(t.x, x) })
		if i < 0 {
			toCome := min(len(best)-goal, 1+4*dim) // several goals mostly share a point
			i = len(confirmed)
			confirmed = append(confirmed, s.confirm(s.Meter.Share(1/float64(toCome)), x))
		}
		moment := confirmed[i].moments[goal]
		if moment.Unstable {
			moment.StdErr = math.NaN()
		}
		result.Ranges[goal/2][goal%2] = moment
		result.Undefined = result.Undefined || confirmed[i].undefined
		result.Short = result.Short || !confirmed[i].undefined && !moment.Unstable && !(moment.StdErr <= s.cov()*moment.Scale)
	}
	for k, ends := range result.Ranges { // noise may cross ends that are as good as equal
		if ends[0].Value > ends[1].Value {
			result.Ranges[k] = [2]Moment{ends[1], ends[0]}
		}
	}
	return result
}

type momentSearch struct {
	*outerLoop
	order, samples int
}

// trial is the moments at a point, by goal: the least and the greatest variance, then
// the least and the greatest mean, and so on. The two differ only for a random set.
type trial struct {
	x         []float64
	moments   []Moment
	undefined bool
}

// merit is larger the better a trial is for a goal. A point where samples have no value
// wins, so that it is reported.
func (t trial) merit(goal int) float64 {
	switch value := t.moments[goal].Value; {
	case t.undefined:
		return math.Inf(1)
	case math.IsNaN(value):
		return math.Inf(-1)
	default:
		return float64(2*(goal%2)-1) * value
	}
}

func bestTrial(trials []trial, goal int) trial {
	best := trials[0]
	for _, t := range trials[1:] {
		if t.merit(goal) > best.merit(goal) {
			best = t
		}
	}
	return best
}

func (s *momentSearch) cov() float64 {
	if s.Goal.Cov == 0 {
		return math.MaxFloat32
	}
	return s.Goal.Cov
}

// starts returns points all over the cube, each with the shapes that moments favour.
func (s *momentSearch) starts() (points [][]float64) {
	const fewest, most = 8, 256
	shapes := []pbox.Shape{{}}
	if len(s.Boxes) > 0 {
		shapes = append(shapes, pbox.Left(), pbox.Right(), pbox.Jump(0))
	}
	count := min(int64(min(search.ScanSize(len(s.free)), most)), max(fewest, s.within(search.SafetySeconds)/int64(s.samples*len(shapes))))
	for _, x := range slices.Concat(sobol.Survey(len(s.free), int(count)), s.landmarks()) {
		for _, shape := range shapes {
			points = append(points, s.allShaped(x, shape))
		}
	}
	return points
}

func (s *momentSearch) tryAll(m *budget.Meter, points [][]float64) []trial {
	trials := make([]trial, len(points))
	m.Each(len(points), func(i int, part *budget.Meter) { trials[i] = s.try(part, points[i], s.Seed.For("moments"), s.samples) })
	return trials
}

// improve takes each box and the parameters in turn, with finer and finer changes.
func (s *momentSearch) improve(m *budget.Meter, at trial, goal int) trial {
	const rounds, shortest, leastGain = 20, 0.01, 1e-3 // the gain is a share of the moment
	knots := []float64{-3, -2, -1.4, -0.9, -0.4, 0, 0.4, 0.9, 1.4, 2, 3}
	for round, length := 0, 1.0; round < rounds && length > shortest && !m.Starved() && !at.undefined; round++ {
		before, scale := at.merit(goal), max(1e-300, at.moments[goal].Scale)
		for _, box := range s.Boxes {
			member, points := box.At(s.theta(at.x)), [][]float64{}
			if member.Box == nil {
				return at
			}
			shapes := member.Shape.Neighbours(member.Box, knots, length)
			if round == 0 {
				shapes = pbox.Scan(member.Box, scannedShapes, 3)
			}
			for _, shape := range shapes {
				points = append(points, s.reshaped(at.x, box, shape))
			}
			at = bestTrial(append([]trial{at}, s.tryAll(m, points)...), goal)
		}
		if cube := at.x[:len(s.free)]; len(cube) > 0 && (round == 0 || at.merit(goal) > before) {
			optimize.Minimize(optimize.Objective{Func: func(x []float64) float64 {
				t := s.try(m, slices.Concat(x, at.x[len(x):]), s.Seed.For("moments"), s.samples)
				at = bestTrial([]trial{at, t}, goal)
				return -t.merit(goal) / scale
			}}, cube, 1e-5)
		}
		if !(at.merit(goal)-before > leastGain*scale) && round > 0 {
			length /= 4
		}
	}
	return at
}

// confirm estimates the moments at a point from fresh samples: a million if they are cheap,
// and otherwise enough for the goal.
func (s *momentSearch) confirm(m *budget.Meter, x []float64) trial {
	const most, usual, usualIfEnclosed, fewest = 1 << 22, 1 << 20, 1 << 17, 1024
	n, seed := min(usual, max(fewest, s.within(1))), s.Seed.For("confirm moments")
	if s.LowerModel != nil {
		n = min(n, usualIfEnclosed)
	}
	if s.Goal.Samples > 0 {
		n = min(most, s.Goal.Samples)
	}
	t := s.try(m, x, seed, int(min(n, m.Left()/2)))
	for ; 4*n <= min(most, m.Left()/2) && slices.ContainsFunc(t.moments, func(each Moment) bool { return each.StdErr > s.cov()*each.Scale }); n *= 4 {
		finer := s.try(m, x, seed, int(4*n))
		if m.Starved() {
			break
		}
		t = finer
	}
	return t
}

// try returns the moments of n samples at a point.
func (s *momentSearch) try(m *budget.Meter, x []float64, seed random.Seed, n int) trial {
	t := trial{x: x, moments: slices.Repeat([]Moment{{Value: math.NaN(), StdErr: math.NaN(), Scale: math.NaN()}}, 2*(s.order+1))}
	strata := s.Strata
	if strata == nil {
		strata = []problem.Stratum{{Mass: 1}}
	}
	all := make([]ranges, len(strata))
	for i, stratum := range strata {
		// Half of the samples go by mass, and half are shared equally.
		count := int(float64(n) * (stratum.Mass + 1/float64(len(strata))) / 2)
		values := func(towards search.Sense) []float64 {
			return margins(m, s.side(towards).eventAt(stratum.In(s.theta(x))), seed.At(i), max(2, count))
		}
		r := ranges{mass: stratum.Mass, low: values(highest)}
		r.high = r.low
		if s.LowerModel != nil {
			r.high = values(lowest)
		}
		if r.low == nil || r.high == nil {
			return t
		}
		all[i] = r
		t.undefined = slices.ContainsFunc(slices.Concat(r.low, r.high), func(x float64) bool { return math.IsNaN(x - x) })
		if t.undefined {
			return t
		}
	}
	t.moments = momentsOf(all, s.order)
	return t
}

// margins returns the margins of n plain samples, or nil if the budget ends first.
func margins(m *budget.Meter, state limitstate.Event, seed random.Seed, n int) []float64 {
	if !m.Take(n) {
		return nil
	}
	values := make([]float64, n)
	parallel.Workers((n+vec.BlockSize-1)/vec.BlockSize, func() func(int) {
		block := vec.NewBlock(state.Dim)
		return func(i int) {
			if u, stream := block.Resized(min(vec.BlockSize, n-i*vec.BlockSize)), seed.At(i).Stream(); i == 0 || !m.Stopped() {
				stream.Normals(u.Data)
				state.Margins(limitstate.System, values[i*vec.BlockSize:][:u.Len], u)
			}
		}
	})
	if n > vec.BlockSize && m.Stopped() || m.Cancelled() {
		m.Starve()
		return nil
	}
	return values
}
