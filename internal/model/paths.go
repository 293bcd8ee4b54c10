package model

import (
	"math"
	"slices"
	"sync"

	"github.com/pfbound/pfbound/internal/dynamics"
	"github.com/pfbound/pfbound/internal/estimate"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// paths is the limit state of a Dynamic model that runs each sample and evaluates
// the conditions on it as they are written.
type paths struct {
	*Dynamic
	theta     []float64
	variables int
	transform func(x, u vec.Block)
	medians   []float64
}

func (m *Dynamic) paths(theta []float64, variables int, transform func(x, u vec.Block)) *paths {
	p := &paths{Dynamic: m, theta: theta, variables: variables, transform: transform}
	p.medians = p.values(make([]float64, variables))
	return p
}

func (p *paths) limitState() estimate.LimitState {
	if p.problem.Linear {
		return linear{p}
	}
	return p
}

// values returns the problem's variables at standard normal numbers.
func (p *paths) values(u []float64) []float64 {
	x := make([]float64, len(p.problem.Variables))
	p.transform(vec.Block{Len: 1, Dim: len(x), Data: x}, vec.Block{Len: 1, Dim: len(u), Data: u})
	return x
}

func (p *paths) Dim() int                      { return p.variables + p.noise }
func (*paths) Surfaces() (count, unlikely int) { return 0, 0 }

func (p *paths) Margins(_ int, dst []float64, u vec.Block) {
	const line = 8 // samples that share a cache line of the block
	arena := vec.NewArena()
	defer arena.Close()
	points, start := arena.Table(line, u.Dim), arena.Mark()
	var run runner
	for from := 0; from < u.Len && p.ctx.Err() == nil; from += line {
		some := points[:min(line, u.Len-from)]
		for j := range u.Dim {
			for i, x := range u.Column(j)[from:][:len(some)] {
				some[i][j] = x
			}
		}
		for i, point := range some {
			if run == nil || p.variables > 0 {
				arena.Rewind(start)
				run = p.runner(p.instance(p.theta, p.values(point[:p.variables]), arena))
			}
			dst[from+i], _ = run(point[p.variables:], arena)
		}
	}
}

func (p *paths) Cause(u []float64) int {
	arena := vec.NewArena()
	defer arena.Close()
	_, cause := p.runner(p.instance(p.theta, p.values(u[:p.variables]), arena))(u[p.variables:], arena)
	return cause
}

// runner returns the margin of the noise z, and the condition that has it.
type runner func(z []float64, arena *vec.Arena) (margin float64, cause int)

func (p *paths) runner(in *instance) runner {
	response := sync.OnceValue(func() *dynamics.Response { return in.response(p.responses) })
	return func(z []float64, arena *vec.Arena) (float64, int) {
		defer arena.Rewind(arena.Mark())
		if in.sound && p.ctx.Err() == nil {
			return p.judge(in.x, response().Respond(z, arena), arena)
		}
		// A condition that needs no response may still hold.
		missing := arena.Take(len(p.clock))
		vec.Fill(missing, math.NaN())
		return p.judge(in.x, slices.Repeat([][]float64{missing}, len(p.responses)), arena)
	}
}

// judge returns the margin of some responses, and the condition that has it.
func (p *paths) judge(x []float64, responses [][]float64, arena *vec.Arena) (margin float64, cause int) {
	margin, undefined := math.Inf(1), false
	for i, g := range p.conditionMargins(x, responses, arena) {
		if undefined = undefined || math.IsNaN(g); g < margin {
			margin, cause = g, i
		}
	}
	if undefined && margin > 0 {
		return math.NaN(), cause
	}
	return margin, cause
}

func (p *paths) conditionMargins(x []float64, responses [][]float64, arena *vec.Arena) []float64 {
	sample := formula.Sample{Parameters: p.theta, Variables: slices.Concat(x, p.medians), Clock: p.clock}
	if last := len(p.responses) - 1; last >= 0 {
		sample.Responses = make([][]float64, p.responses[last].Responses[0]+1)
	}
	for i, response := range p.responses {
		sample.Responses[response.Responses[0]] = responses[i]
	}
	return p.margins.Trace(sample, arena).Scalars(p.conditions)
}
