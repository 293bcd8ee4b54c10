package model

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/dynamics"
	"github.com/pfbound/pfbound/internal/mechanics/fe"
	"github.com/pfbound/pfbound/internal/numeric/sparse"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
)

// statics is the mechanics of a structure without a time: a continuum, or matrices.
type statics struct {
	*Structure
	continuum  *problem.Continuum // nil for matrices
	properties *formula.Series
	spatial    []problem.Field // the fields that a process enters
	gauges     []fe.Gauge      // by point

	factor      recent[*sparse.Cholesky]
	flexibility recent[[][]float64]
}

func newStatics(m *Structure) *statics {
	s, model := &statics{Structure: m}, m.problem.Model
	s.continuum, _ = model.Kind.(*problem.Continuum)
	s.properties = formula.CompileSeries(problem.Nodes(model.Fields)...)
	s.spatial = slices.DeleteFunc(slices.Clone(model.Fields), func(f problem.Field) bool { return f.Node.Dependence() < formula.OnResponses })
	for i := 0; s.continuum != nil && i < len(m.points); i++ {
		s.gauges = append(s.gauges, s.continuum.Gauges[m.points[i]])
	}
	return s
}

func (*statics) lanes() int { return 1 }

func (s *statics) cost() float64 {
	var factor float64
	solve := 2000.0
	if s.assembly.body != nil {
		entries, work := s.assembly.body.Size()
		factor, solve = work/3+10*float64(entries), 3*float64(entries)
		if !s.problem.Linear && !slices.ContainsFunc(s.continuum.Material, func(n *formula.Node) bool { return n.Dependence() >= formula.OnVariables }) {
			factor = 0
		}
	} else {
		factor = s.assembly.Basis.Cost() / 20
	}
	if s.problem.Linear {
		solve *= float64(1 + s.problem.Noise)
	}
	return factor + solve
}

func (s *statics) run(samples []sample, arena *vec.Arena) {
	for _, one := range samples {
		trace := s.properties.Trace(formula.Sample{Parameters: one.theta, Variables: one.values, Responses: one.responses}, arena)
		if slices.ContainsFunc(s.spatial, func(f problem.Field) bool { return !f.Admitted(trace, arena) }) {
			continue
		}
		solve := s.deflect
		if s.assembly.body != nil {
			solve = s.deform
		}
		readings := solve(trace, arena)
		for k := 0; readings != nil && k < len(s.outputs); k++ {
			response := s.outputs[k].Responses[0]
			point, _ := slices.BinarySearch(s.points, s.output(response).Point)
			one.responses[response] = readings[point]
		}
	}
}

// deform returns what a continuum's gauges read, or nil if the job has ended.
func (s *statics) deform(trace *formula.Trace, arena *vec.Arena) [][]float64 {
	c, body := s.continuum, s.assembly.body
	var material [][]float64
	for _, property := range c.Material {
		material = append(material, trace.Values(property, arena))
	}
	factor := func(arena *vec.Arena) *sparse.Cholesky {
		if factored, err := body.Factor(s.ctx, material, arena); err == nil {
			return factored
		}
		return nil
	}
	var stiffness *sparse.Cholesky
	if slices.ContainsFunc(c.Material, (*formula.Node).Varies) {
		stiffness = factor(arena)
	} else {
		stiffness = s.factor.get(slices.Concat(material...), func() *sparse.Cholesky { return factor(nil) })
	}
	if stiffness == nil {
		return nil
	}
	return body.Solve(stiffness, trace.Values(c.Load, arena), s.gauges, arena)
}

// deflect returns the displacement at each point of a model from matrices, or nil if the matrices'
// factors leave the structure unsupported.
func (s *statics) deflect(trace *formula.Trace, arena *vec.Arena) [][]float64 {
	factors := trace.Scalars(s.problem.Model.Discrete().Properties)
	flexibility := s.flexibility.get(factors, func() [][]float64 { return s.assembly.Basis.Flexibility(factors, s.points) })
	if flexibility == nil {
		return nil
	}
	readings := arena.Table(len(s.points), 1)
	for _, load := range s.problem.Model.Discrete().Loads {
		for point, reading := range readings {
			reading[0] += trace.Scalar(load.Factor) * flexibility[point][load.Inlet]
		}
	}
	return readings
}

// linearize runs the model without noise, and with each number of the noise by itself.
func (s *statics) linearize(in *instance, combinations []*formula.Combination, _ int, _ dynamics.Detail, arena *vec.Arena) (g gaussian, ok bool) {
	z, work := arena.Take(s.problem.Noise), vec.NewArena()
	defer work.Close()
	respond := func() [][]float64 {
		work.Rewind(0)
		one := []sample{in.sample(z, work)}
		s.run(one, work)
		return one[0].combine(combinations, arena)
	}
	g.means = respond()
	g.stride = 1
	if g.means == nil {
		return g, false
	}
	for _, mean := range g.means {
		// Nodes have no order in which one could count outcrossings, so the likeliest node stands for all.
		g.Variance = append(g.Variance, arena.Take(len(mean)))
		g.Change = append(g.Change, arena.Take(len(mean)))
	}
	columns := make(denseResponse, len(z))
	for j := range z {
		z[j] = 1
		columns[j] = respond()
		z[j] = 0
		if columns[j] == nil || s.ctx.Err() != nil {
			return g, false
		}
		for c, column := range columns[j] {
			floats.Sub(column, g.means[c])
			for k, x := range column {
				g.Variance[c][k] += x * x
			}
		}
	}
	g.Response = columns
	return g, true
}

// combine returns some combinations of a sample's responses, or nil if a response has no value.
func (s sample) combine(combinations []*formula.Combination, arena *vec.Arena) (sums [][]float64) {
	for _, combination := range combinations {
		places := 0
		for _, response := range combination.Responses {
			if s.responses[response] == nil {
				return nil
			}
			places = max(places, len(s.responses[response]))
		}
		sum := arena.Take(places)
		for i, response := range combination.Responses {
			weight := s.trace.Scalar(combination.Weights[i])
			values := s.responses[response]
			if len(values) == places {
				vec.Accumulate(sum, weight, values)
			} else {
				floats.AddConst(weight*values[0], sum)
			}
		}
		sums = append(sums, sum)
	}
	return sums
}

// denseResponse is, for each number of the noise, what it adds to each channel at each place.
type denseResponse [][][]float64

func (d denseResponse) Dim() int                       { return len(d) }
func (denseResponse) Delay([]float64, int, *vec.Arena) {}

func (d denseResponse) Respond(z []float64, arena *vec.Arena) [][]float64 {
	channels := make([][]float64, len(d[0]))
	for c := range channels {
		channels[c] = arena.Take(len(d[0][c]))
		for j, column := range d {
			vec.Accumulate(channels[c], z[j], column[c])
		}
	}
	return channels
}

func (d denseResponse) Row(row []float64, channel, place int, _ *vec.Arena) {
	for j, column := range d {
		row[j] = column[channel][place]
	}
}
