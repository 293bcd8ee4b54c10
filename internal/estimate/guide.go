package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/excursion"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// guide finds the values of the variables at which a Linear limit state fails
// most often, without sampling its loads. It is not safe for concurrent use.
//
// The exits of a channel give it an index β(u) at the variables u. With one more
// normal number v for all the noise, β(u) − v is an ordinary limit state of that
// probability. These and the static one are the branches.
type guide struct {
	Linear
	event Event
	meter *budget.Meter

	// The branches ask for many of the same points, and one run serves them all.
	points, indices [][]float64
	coherence       [][]float64 // at the origin
}

// remembered bounds the points that a guide keeps.
const remembered = 512

func newGuide(e Event, m *budget.Meter) *guide {
	linear, _ := e.LimitState.(Linear)
	return &guide{Linear: linear, event: e, meter: m}
}

// index returns β(u) for a channel, or NaN.
func (g *guide) index(channel int, u []float64) float64 {
	i := slices.IndexFunc(g.points, func(point []float64) bool { return slices.Equal(point, u) })
	if i < 0 {
		atOrigin := !slices.ContainsFunc(u, func(x float64) bool { return x != 0 })
		exits := g.Exits(u, atOrigin && g.event.branch == Whole)
		if atOrigin {
			g.coherence = exits.Coherence
		}
		indices := exits.Log
		for c, logExits := range indices {
			indices[c] = excursion.Index(logExits)
		}
		if i = min(len(g.points), remembered); i == len(g.points) {
			g.points, g.indices = append(g.points, nil), append(g.indices, nil)
		}
		g.points[i], g.indices[i] = slices.Clone(u), indices
	}
	if g.indices[i] == nil {
		return math.NaN()
	}
	return g.indices[i][channel]
}

// channel is the limit state β(u) − v.
type channel struct {
	guide  *guide
	number int
}

func (c channel) Dim() int                      { return c.guide.Variables() + 1 }
func (channel) Surfaces() (count, unlikely int) { return 0, 0 }

func (c channel) Margins(_ int, dst []float64, u vec.Block) {
	var point []float64
	for i := range dst {
		if point = u.AppendPoint(point[:0], i); !c.guide.meter.Cancelled() {
			dst[i] = c.guide.index(c.number, point[:u.Dim-1]) - point[u.Dim-1]
		}
	}
}

// branches returns the channels, and then the static limit state if there is one.
// Only that one answers for samples without a value.
func (g *guide) branches() []Event {
	events := make([]Event, g.Channels())
	for c := range events {
		events[c] = Event{LimitState: channel{g, c}}
	}
	if static := g.Static(); static != nil {
		events = append(events, Event{LimitState: static, UndefinedFails: g.event.UndefinedFails, SawUndefined: g.event.SawUndefined})
	}
	return events
}

// ignores reports whether the event is of another branch alone.
func (g *guide) ignores(branch int) bool {
	return g.event.branch != Whole && g.event.branch != branch+1
}

func exactly(index float64) Modes { return Modes{indices: []float64{index}, exact: true} }

// locate is Locate.
func (g *guide) locate(seed random.Seed, hints Modes, probes int) Modes {
	events := g.branches()
	found, scouts := make([]Modes, len(events)), []*scout{}
	if g.Variables() == 0 && !g.meter.Take(1) {
		return Modes{}
	}
	hints.branches = append(slices.Clone(hints.branches), found...)
	for b, e := range events {
		switch {
		case g.ignores(b):
			found[b] = exactly(math.Inf(1))
		case b == g.Channels():
			found[b] = Locate(e, g.meter, seed, hints.branches[b], probes)
		case g.Variables() == 0:
			found[b] = exactly(g.index(b, nil))
		default:
			s := &scout{event: e, meter: g.meter}
			s.search(0, hints.branches[b], probes > 0)
			found[b], scouts = s.modes, append(scouts, s)
		}
	}
	// The first order has set the radius within which a mode can matter.
	radius := min(Horizon, math.Hypot(max(0, united(found, g.coherence).Index()), math.Sqrt(-2*math.Log(1e-4))))
	shared := g.probes(seed, probes/8, radius)
	for _, s := range scouts {
		c, _ := s.event.LimitState.(channel)
		g.sweep(s, slices.Concat(shared, g.line(s.modes, probes/8, radius), g.hinted(hints.branches[c.number])), radius)
		found[c.number] = s.modes
	}
	return united(found, g.coherence)
}

// probes returns the origin, and about n points within the radius: on the axes,
// where one variable does harm by itself, and in random directions.
func (g *guide) probes(seed random.Seed, n int, radius float64) [][]float64 {
	dim, stream := g.Variables(), seed.Stream()
	points := [][]float64{make([]float64, dim)}
	for i := 0; i < n && dim > 0; i++ {
		u := make([]float64, dim)
		if perAxis := n / 2 / dim; i < perAxis*dim {
			u[i%dim] = radius * (2*(float64(i/dim)+stream.Uniform())/float64(perAxis) - 1)
		} else {
			stream.Normals(u)
			floats.Scale(radius*stream.Uniform()/floats.Norm(u, 2), u)
		}
		points = append(points, u)
	}
	return points
}

// line returns n points on the line through the origin and the nearest design
// point. The variables act mostly through a frequency, and another resonance lies
// along the same line, on either side.
func (g *guide) line(modes Modes, n int, radius float64) (points [][]float64) {
	if len(modes.Points) == 0 {
		return nil
	}
	direction := modes.Points[0].alpha[:g.Variables()]
	for i, length := 0, floats.Norm(direction, 2); i < n && length > 0; i++ {
		points = append(points, scaled(radius*(float64(2*i+1)/float64(n)-1)/length, direction))
	}
	return points
}

func (g *guide) hinted(hints Modes) (points [][]float64) {
	for _, hint := range hints.starts {
		if hint.rough {
			points = append(points, hint.U[:g.Variables()])
		}
	}
	return points
}

// sweep looks for further design points from some values of the variables. Unlike
// an ordinary probe each is of use, since β(u) tells the v that makes it fail.
func (g *guide) sweep(s *scout, points [][]float64, radius float64) {
	side, origin := 1.0, make([]float64, g.Variables()+1)
	if s.modes.OriginFails {
		side = -1
	}
	var leads []lead
	for _, u := range points {
		u = append(slices.Clone(u), 0)
		index := s.along(u, origin, []float64{0})
		if index == nil {
			return
		}
		u[len(u)-1] = side * (max(0, side*index[0]) + 1e-6)
		if distance := floats.Norm(u, 2); distance < radius && !s.explains(u) {
			leads = append(leads, lead{u, distance})
		}
	}
	s.pursueAll(leads, quick)
}

// united returns the modes of all branches as one.
func united(branches []Modes, coherence [][]float64) Modes {
	m := Modes{branches: branches, coherence: coherence, indices: make([]float64, 1, 1+len(branches))}
	for _, branch := range branches {
		m.indices, m.crowded = append(m.indices, branch.Index()), m.crowded || branch.crowded
	}
	m.indices[Whole] = m.indexOfAny(m.indices[1:])
	return m
}

// indexOfAny returns the index of failing by any branch, given each one's.
func (m Modes) indexOfAny(indices []float64) float64 {
	logExits := make([]float64, len(indices))
	for b, index := range indices {
		if logExits[b] = excursion.LogExits(index); math.IsNaN(index) {
			logExits[b] = math.Inf(-1)
		}
	}
	return excursion.Index(excursion.LogUnion(logExits, func(a, b int) float64 {
		if max(a, b) >= len(m.coherence) {
			return 0
		}
		rho, first, second := m.coherence[a][b], m.branches[a].Points, m.branches[b].Points
		if len(first) == 0 || len(second) == 0 {
			return rho
		}
		// The variables are the same for both, and the noise is so far coherent.
		v := len(first[0].alpha) - 1
		return max(0, floats.Dot(first[0].alpha[:v], second[0].alpha[:v])+rho*first[0].alpha[v]*second[0].alpha[v])
	}))
}

// indexNear is Modes.IndexFor.
func (g *guide) indexNear(m Modes) float64 {
	if g.Variables() == 0 {
		return g.locate(0, m, 0).Index()
	}
	indices := slices.Clone(m.indices[1:])
	for b, e := range g.branches() {
		// A branch with next to no share is not worth a run.
		if len(m.branches[b].Points) > 0 && excursion.LogExits(indices[b]) > excursion.LogExits(m.Index())-20 {
			indices[b] = m.branches[b].IndexFor(e, g.meter)
		}
	}
	return m.indexOfAny(indices)
}

// inVariables returns the design points of all branches without their last
// coordinate. There are none if the structure is about as likely to fail as not.
func (m Modes) inVariables(dim int) (all Modes) {
	if m.Index() < 0.5 {
		return all
	}
	for _, branch := range m.branches {
		for _, point := range branch.Points {
			if point.U = point.U[:dim]; !branch.OriginFails {
				all.Points = append(all.Points, point)
			}
		}
	}
	all.sort()
	return all
}
