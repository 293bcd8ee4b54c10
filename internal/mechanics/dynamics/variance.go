package dynamics

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

// Moments are the second moments of the channels, at every so many instants,
// counted back from the last.
type Moments struct {
	Variance [][]float64
	// Change is about the variance of the change in one step.
	Change [][]float64
	// Coherence says, from 0 to 1, how nearly each two channels swell and fade
	// together. With very many modes it is not worked out, and is nil.
	Coherence [][]float64
}

// Detail says which Moments are wanted. Each includes those before it.
type Detail int

// The details.
const (
	Variances Detail = iota
	Changes
	Coherences
)

// Moments returns the exact variances. It gives up, with wrong ones, if ctx ends.
func (r *Response) Moments(ctx context.Context, stride int, detail Detail, arena *vec.Arena) Moments {
	channels := r.Channels
	if detail >= Changes {
		channels = slices.Grow(slices.Clone(channels), len(channels))
		for _, c := range r.Channels {
			channels = append(channels, r.change(c, r.Step))
		}
	}
	sums := arena.Table(len(channels), (r.Count+stride-1)/stride)
	p := part{Response: r, channels: channels, sums: sums, first: (r.Count - 1) % stride, stride: stride, arena: arena}
	if detail >= Coherences && len(r.Channels) > 1 {
		p.joint = mat.NewDense(len(channels), len(channels), nil)
	}
	for p.load = range r.loads {
		if r.loads[p.load].Dim() == 0 {
			continue
		}
		mark := arena.Mark()
		p.variance = r.loads[p.load].Variance()
		if p.add(ctx); detail >= Changes {
			p.addRoughness()
		}
		arena.Rewind(mark)
	}
	for _, sum := range sums {
		for i, variance := range sum {
			sum[i] = max(0, variance) // rounding
		}
	}
	return Moments{sums[:len(r.Channels)], sums[len(r.Channels):], coherence(p.joint)}
}

// part is the work of adding one load's variances to the sums.
//
// With s the states of all modes before the load p(k) acts, a channel is c·s + d·p.
// The load gives the covariance u of s and p. That of s with itself then follows
// P(k+1) = A·P(k)·Aᵀ + B·w(k)ᵀ + w(k)·Bᵀ, where w = A·u + B·Var p/2.
type part struct {
	*Response
	channels      []Channel
	load          int
	variance      []float64 // of the load
	sums          [][]float64
	first, stride int // the instants of the sums
	arena         *vec.Arena

	// joint, if it is wanted, is the covariance of the channels, and states that of
	// the modes' states and then the load, both averaged over the instants.
	joint, states *mat.Dense
}

// driven is a mode that a load moves.
type driven struct {
	*stepper
	weights [][2]float64 // c for each channel, times the participation
	source  [2][]float64 // w
}

func (p *part) add(ctx context.Context) {
	direct := make([]float64, len(p.channels))
	var modes []driven
	for v, force := range p.Participation[p.load] {
		mode := driven{stepper: &p.steppers[v], weights: make([][2]float64, len(p.channels))}
		for i, c := range p.channels {
			mode.weights[i] = [2]float64{force * c.State[0][v], force * c.State[1][v]}
			direct[i] += mode.weights[i][0]*mode.now[0] + mode.weights[i][1]*mode.now[1]
		}
		if slices.ContainsFunc(mode.weights, func(w [2]float64) bool { return w != [2]float64{} }) {
			modes = append(modes, mode)
		}
	}
	for i, c := range p.channels {
		direct[i] += c.Direct[p.load]
		p.gather(i, direct[i]*direct[i], p.variance)
	}
	pairs := pairCost(len(modes), len(p.channels), p.stride) < fourierCost(len(modes), len(p.channels))
	if !pairs {
		p.joint = nil
	}
	if p.joint != nil {
		p.states = mat.NewDense(2*len(modes)+1, 2*len(modes)+1, nil)
		defer p.addJoint(modes, direct)
	}
	p.total(2*len(modes), 2*len(modes), p.variance)
	for v := range modes {
		if ctx.Err() != nil {
			return
		}
		mode := &modes[v]
		mode.source = [2][]float64(p.arena.Table(2, p.Count))
		p.loads[p.load].Memory(mode.source, mode.Recursion)
		for i, w := range mode.weights {
			p.gather(i, 2*direct[i]*w[0], mode.source[0])
			p.gather(i, 2*direct[i]*w[1], mode.source[1])
		}
		p.total(2*v, 2*len(modes), mode.source[0])
		p.total(2*v+1, 2*len(modes), mode.source[1])
		mode.advanceSource(p.variance)
	}
	if p.first == 0 { // at rest, only what is read directly counts
		for i, c := range p.channels {
			p.sums[i][0] += (c.Direct[p.load]*c.Direct[p.load] - direct[i]*direct[i]) * p.variance[0]
		}
	}
	if pairs {
		p.addPairs(ctx, modes)
	} else {
		p.addFourier(ctx, modes)
	}
}

// pairCost and fourierCost are about the nanoseconds for each instant.
func pairCost(modes, channels, stride int) float64 {
	return float64(modes*(modes+1)) / 2 * (6 + 0.5*float64(channels)/float64(stride))
}

func fourierCost(modes, channels int) float64 { return 60 * float64(modes) * float64(1+channels) }

// Cost returns about how many nanoseconds it takes to work out the variances of
// so many channels at so many instants under one load, or else to draw a sample.
func Cost(modes, channels, instants int) float64 {
	return float64(instants) * (10 + 20*float64(modes) + min(pairCost(modes, channels, 1), fourierCost(modes, channels)))
}

// gather adds a weight times a series at every instant to a channel's sum.
func (p *part) gather(channel int, weight float64, series []float64) {
	if p.stride == 1 || weight == 0 {
		addScaled(p.sums[channel], weight, series)
		return
	}
	for i := range p.sums[channel] {
		p.sums[channel][i] += weight * series[p.first+i*p.stride]
	}
}

// advanceSource turns u into w.
func (d *driven) advanceSource(variance []float64) {
	a, b, first, second := d.A, d.B, d.source[0][:len(variance)], d.source[1][:len(variance)]
	for k, v := range variance {
		first[k], second[k] = a[0][0]*first[k]+a[0][1]*second[k]+b[0]*v/2, a[1][0]*first[k]+a[1][1]*second[k]+b[1]*v/2
	}
}

// addPairs steps P for each pair of modes.
func (p *part) addPairs(ctx context.Context, modes []driven) {
	covariance := [4][]float64(p.arena.Table(4, len(p.sums[0])))
	for v := 0; v < len(modes) && ctx.Err() == nil; v++ {
		for w := 0; w <= v; w++ {
			p.stepPair(covariance, &modes[v], &modes[w])
			for entry, series := range covariance {
				p.total(2*v+entry/2, 2*w+entry%2, series)
			}
			both := 2.0
			if w == v {
				both = 1
			}
			for i, sum := range p.sums {
				for entry, series := range covariance {
					addScaled(sum, both*modes[v].weights[i][entry/2]*modes[w].weights[i][entry%2], series)
				}
			}
		}
	}
}

// stepPair sets dst to the covariance of the states of two modes, row by row.
func (p *part) stepPair(dst [4][]float64, left, right *driven) {
	a, b, c, d, n := &left.A, &left.B, &right.A, &right.B, p.Count
	u0, u1, v0, v1 := left.source[0][:n], left.source[1][:n], right.source[0][:n], right.source[1][:n]
	f, g := left.First[0]*p.variance[0], left.First[1]*p.variance[0]
	p00, p01, p10, p11 := f*right.First[0], f*right.First[1], g*right.First[0], g*right.First[1]
	k := 1
	for i := range dst[0] {
		for next := p.first + i*p.stride; k < next; k++ {
			x0, x1 := a[0][0]*p00+a[0][1]*p10, a[0][0]*p01+a[0][1]*p11
			y0, y1 := a[1][0]*p00+a[1][1]*p10, a[1][0]*p01+a[1][1]*p11
			p00 = b[0]*v0[k] + u0[k]*d[0] + x0*c[0][0] + x1*c[0][1]
			p01 = b[0]*v1[k] + u0[k]*d[1] + x0*c[1][0] + x1*c[1][1]
			p10 = b[1]*v0[k] + u1[k]*d[0] + y0*c[0][0] + y1*c[0][1]
			p11 = b[1]*v1[k] + u1[k]*d[1] + y0*c[1][0] + y1*c[1][1]
		}
		if p.first+i > 0 {
			dst[0][i], dst[1][i], dst[2][i], dst[3][i] = p00, p01, p10, p11
		}
	}
}

// addRoughness adds to the changes what they get from a load that is read directly.
func (p *part) addRoughness() {
	if !slices.ContainsFunc(p.Channels, func(c Channel) bool { return c.Direct[p.load] != 0 }) {
		return
	}
	previous := [2][]float64(p.arena.Table(2, p.Count))
	p.loads[p.load].Memory(previous, process.Recursion{B: [2]float64{1}, First: [2]float64{1}})
	change := previous[0]
	for k := 1; k < len(change); k++ {
		change[k] = p.variance[k] + p.variance[k-1] - 2*change[k]
	}
	for i, c := range p.Channels {
		p.gather(len(p.Channels)+i, c.Direct[p.load]*c.Direct[p.load], change)
	}
}
