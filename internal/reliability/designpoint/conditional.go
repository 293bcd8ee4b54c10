package designpoint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/excursion"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// conditional is conditional FORM. It finds the values of the variables at which a Linear limit state fails
// most often, without sampling its loads. It is not safe for concurrent use.
//
// The outcrossings of a channel give it an index β(u) at the variables u. With one more normal number v for
// all the noise, β(u) − v is an ordinary limit state of that probability. The static limit state, if there
// is one, counts as a last channel.
type conditional struct {
	limitstate.Linear
	event limitstate.Event
	meter *budget.Meter

	// The channels ask for many of the same points, and one run serves them all.
	points, indices [][]float64
	coherence       [][]float64 // at the origin
}

func newConditional(e limitstate.Event, m *budget.Meter) *conditional {
	return &conditional{Linear: e.Linear, event: e, meter: m}
}

// index returns β(u) for a channel, or NaN.
func (c *conditional) index(channel int, u []float64) float64 {
	i := slices.IndexFunc(c.points, func(point []float64) bool { return slices.Equal(point, u) })
	if i < 0 {
		i = c.run(u)
	}
	if c.indices[i] == nil {
		return math.NaN()
	}
	return c.indices[i][channel]
}

// run counts the outcrossings at a point, and returns the place where it keeps their indices.
func (c *conditional) run(u []float64) int {
	const mostKept = 512 // past this, each new point replaces the last
	atOrigin := !slices.ContainsFunc(u, func(x float64) bool { return x != 0 })
	outcrossings := c.Outcrossings(u, atOrigin && c.event.Channel == limitstate.System)
	if atOrigin {
		c.coherence = outcrossings.Coherence
	}
	indices := outcrossings.Log
	for channel, logCount := range indices {
		indices[channel] = excursion.Index(logCount)
	}
	i := min(len(c.points), mostKept)
	if i == len(c.points) {
		c.points, c.indices = append(c.points, nil), append(c.indices, nil)
	}
	c.points[i], c.indices[i] = slices.Clone(u), indices
	return i
}

// events returns the limit state β(u) − v of each channel, and then the static limit state if there is one.
// Only the static limit state answers for samples without a value.
func (c *conditional) events() []limitstate.Event {
	events := make([]limitstate.Event, c.Channels())
	for channel := range events {
		events[channel].Dim = c.Variables() + 1
		events[channel].Margins = func(_ int, dst []float64, u vec.Block) {
			var point []float64
			for i := 0; i < len(dst) && !c.meter.Cancelled(); i++ {
				point = u.AppendPoint(point[:0], i)
				dst[i] = c.index(channel, point[:u.Dim-1]) - point[u.Dim-1]
			}
		}
	}
	if static, exists := c.Static(); exists {
		events = append(events, limitstate.Event{LimitState: static, UndefinedFails: c.event.UndefinedFails, SawUndefined: c.event.SawUndefined})
	}
	return events
}

func exactly(index float64) Set { return Set{indices: []float64{index}, exact: true} }

// find is Find.
func (c *conditional) find(seed random.Seed, hints Set, probes int) Set {
	events := c.events()
	found, searches := make([]Set, len(events)), make([]*Search, len(events))
	if c.Variables() == 0 && !c.meter.Take(1) {
		return Set{}
	}
	hints.channels = append(slices.Clone(hints.channels), found...)
	for channel, e := range events {
		switch {
		case c.event.Channel != limitstate.System && c.event.Channel != channel+1:
			found[channel] = exactly(math.Inf(1))
		case channel == c.Channels():
			found[channel] = Find(e, c.meter, seed, hints.channels[channel], probes)
		case c.Variables() == 0:
			found[channel] = exactly(c.index(channel, nil))
			if c.meter.GaveUp() {
				return Set{}
			}
		default:
			searches[channel] = NewSearch(e, c.meter)
			searches[channel].OnComponents(hints.channels[channel], probes > 0)
			found[channel] = searches[channel].Found
		}
	}
	if slices.ContainsFunc(searches, func(s *Search) bool { return s != nil }) {
		c.probe(seed, searches, found, hints, probes)
	}
	return united(found, c.coherence)
}

// WithStatic returns the set of a Linear limit state with better design points for its static part, which
// improve finds from the present points. It leaves a static part alone that fails at the origin.
func (s Set) WithStatic(e limitstate.Event, improve func(static limitstate.Event, hints Set) Set) Set {
	static := e.Linear.Channels()
	if len(s.channels) <= static || s.channels[static].OriginFails {
		return s
	}
	better := improve(newConditional(e, nil).events()[static], s.channels[static])
	return united(append(s.channels[:static], better), s.coherence)
}

// united returns the sets of all channels as one.
func united(channels []Set, coherence [][]float64) Set {
	s := Set{channels: channels, coherence: coherence, indices: make([]float64, 1, 1+len(channels))}
	for _, channel := range channels {
		s.indices = append(s.indices, channel.Index())
		s.Incomplete = s.Incomplete || channel.Incomplete
	}
	s.indices[limitstate.System] = s.indexOfAny(s.indices[1:])
	return s
}

// indexOfAny returns the index of failing by any channel, given the index of each.
func (s Set) indexOfAny(indices []float64) float64 {
	logCounts := make([]float64, len(indices))
	for channel, index := range indices {
		logCounts[channel] = excursion.LogOutcrossings(index)
		if math.IsNaN(index) {
			logCounts[channel] = math.Inf(-1)
		}
	}
	return excursion.Index(excursion.LogUnion(logCounts, func(a, b int) float64 {
		if max(a, b) >= len(s.coherence) {
			return 0
		}
		rho, first, second := s.coherence[a][b], s.channels[a].Points, s.channels[b].Points
		if len(first) == 0 || len(second) == 0 {
			return rho
		}
		// The variables are the same for both channels, and the noise is coherent to the degree rho.
		v := len(first[0].Alpha) - 1
		return max(0, floats.Dot(first[0].Alpha[:v], second[0].Alpha[:v])+rho*first[0].Alpha[v]*second[0].Alpha[v])
	}))
}

// indexNear is Set.IndexNear.
func (c *conditional) indexNear(s Set) float64 {
	const logNegligible = -20 // a channel with so small a share of the outcrossings is not worth a run
	if c.Variables() == 0 {
		return c.find(0, s, 0).Index()
	}
	indices := slices.Clone(s.indices[1:])
	for channel, e := range c.events() {
		matters := excursion.LogOutcrossings(indices[channel]) > excursion.LogOutcrossings(s.Index())+logNegligible
		if len(s.channels[channel].Points) > 0 && matters {
			indices[channel] = s.channels[channel].IndexNear(e, c.meter)
		}
	}
	return s.indexOfAny(indices)
}

// InVariables returns the design points of a Linear limit state's channels in its dim variables alone.
// There are none if the structure is about as likely to fail as not.
func (s Set) InVariables(dim int) (all Set) {
	const common = 0.5
	if dim == 0 || s.Index() < common {
		return all
	}
	for _, channel := range s.channels {
		if channel.OriginFails {
			continue
		}
		for _, point := range channel.Points {
			if point.inVariables != nil {
				point.Alpha = point.inVariables
			}
			point.U = point.U[:dim]
			all.Points = append(all.Points, point)
		}
	}
	SortNearestFirst(all.Points)
	return all
}
