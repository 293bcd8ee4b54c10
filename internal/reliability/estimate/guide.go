package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/excursion"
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
			if found[b] = exactly(g.index(b, nil)); g.meter.GaveUp() {
				return Modes{}
			}
		default:
			s := &scout{event: e, meter: g.meter}
			s.search(0, hints.branches[b], probes > 0)
			found[b], scouts = s.modes, append(scouts, s)
		}
	}
	// The first order has set the radius within which a mode can matter.
	radius := min(Horizon, math.Hypot(max(0, united(found, g.coherence).Index()), math.Sqrt(-2*math.Log(1e-4))))
	shared := g.probes(seed, probes/8, radius)
	var edges []DesignPoint
	if probes > 0 && len(scouts) > 0 {
		edges = g.edges(seed, probes/4)
	}
	for _, s := range scouts {
		c, _ := s.event.LimitState.(channel)
		cross(s, edges, radius)
		sweep(s, slices.Concat(shared, g.line(s.modes, probes/8, radius), g.hinted(hints.branches[c.number])), radius)
		found[c.number] = s.modes
	}
	return united(found, g.coherence)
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
			if point.across != nil {
				point.alpha = point.across
			}
			if point.U = point.U[:dim]; !branch.OriginFails {
				all.Points = append(all.Points, point)
			}
		}
	}
	all.sort()
	return all
}
