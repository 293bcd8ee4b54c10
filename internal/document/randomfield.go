package document

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

type fieldProcess struct {
	labelled
	Type     Keyword   `json:"type"`
	Kernel   Keyword   `json:"kernel" validate:"required"`
	Length   *value    `json:"length" validate:"required"`
	Marginal *variable `json:"marginal" validate:"-"`
	Terms    *int64    `json:"terms" validate:"omitnil,gte=1,lte=1000000"`
	Kept     *float64  `json:"variance_kept" validate:"omitnil,gt=0,lte=1"`
	Rescale  *bool     `json:"rescale"`
	Grid     *struct {
		Length *float64 `json:"length" validate:"required,gt=0,gte=1e-30,lte=1e30"`
		Points *int64   `json:"points" validate:"required,gte=2,lte=1000001"`
	} `json:"grid" validate:"-"`
}

// marginals returns the marginal of each random field, by the name of the process. Their faults are
// left to the reading of the process.
func (d *schema) marginals() map[string]variable {
	marginals := map[string]variable{}
	for name, v := range d.Processes {
		marginals[name], _ = decoded[variable](v.member("marginal"), new(Faults))
	}
	return marginals
}

// axisOf returns the axis of a process: its own grid, or else the model's points. Processes
// with equal grids share an axis.
func (r *resolver) axisOf(name string) *formula.Axis {
	v := r.doc.Processes[name]
	if grid := v.member("grid"); grid != nil && grid.content != nil {
		given, _ := decoded[fieldProcess](v, new(Faults))
		if given.Grid != nil && given.Grid.Length != nil && given.Grid.Points != nil {
			key := fmt.Sprint(*given.Grid.Length, *given.Grid.Points)
			if r.grids[key] == nil {
				r.grids[key] = &formula.Axis{Name: "point of " + name, Len: int(min(max(1, *given.Grid.Points), maxSteps+1))}
			}
			return r.grids[key]
		}
	}
	if r.problem.Model.Points == nil {
		return &formula.Axis{Name: "point of " + name, Len: 1} // the process will be refused
	}
	return r.problem.Model.Points
}

func (r *processReader) field(v *value) anyProcess {
	given, _ := decoded[fieldProcess](v, r.faults)
	f := &problem.RandomField{Length: r.add(given.Length, problem.Positive)}
	r.process.Field = f
	f.Kernel = process.Kernels[string(given.Kernel)]
	f.Rescale = given.Rescale == nil || *given.Rescale
	r.oneOf(child(v.pointer, "kernel"), "kernel", given.Kernel, sortedKeys(process.Kernels))
	switch {
	case given.Terms != nil && given.Kept != nil:
		r.faults.Add(child(v.pointer, "terms"), "terms fixes the count that variance_kept would choose; give only one of them")
	case given.Terms != nil:
		f.Terms = int(*given.Terms)
	case given.Kept != nil && *given.Kept < 1:
		f.Kept = *given.Kept
	}
	r.marginal(child(v.pointer, "marginal"), given.Marginal)
	switch model := r.problem.Model; {
	case r.faults.has(child(v.pointer, "grid")) || r.untyped:
	case given.Grid != nil:
		f.Grid = process.Grid{Step: *given.Grid.Length / float64(*given.Grid.Points-1), Count: int(*given.Grid.Points)}
	case model.Points == nil:
		r.faults.Add(child(v.pointer, "grid"), `a field lives on the instants or the elements of a model, and there are none; add "grid": {"length": 10, "points": 201}`)
	case r.onMesh && model.Points.Len > process.MaxScattered:
		r.faults.Add(v.pointer, "a field on a mesh can have %d points, and this mesh has %d elements", process.MaxScattered, model.Points.Len)
	case r.onMesh:
		f.Points = r.centres
	}
	return anyProcess{}
}

func (r *processReader) marginal(pointer string, given *variable) {
	if given == nil {
		if !r.faults.has(pointer) {
			r.faults.Add(pointer, `marginal is missing; add it, as in "marginal": {"distribution": "normal", "mean": 0, "std": 1}`)
		}
		return
	}
	// The intervals were declared from an earlier reading of the same values.
	r.refuseCharacteristic(pointer, *given)
	v := r.variable(r.process.Name, pointer, *given)
	if v.Fields == nil {
		return
	}
	f := r.process.Field
	f.Marginal = joint.Factors([]joint.Variable{v}, nil)[0]
	f.MarginalFormulas = slices.Concat(v.Fields, v.Truncate)
	f.Normal = given.Distribution == "normal" && v.Truncate == nil
	if given.Distribution == evidenceFamily {
		r.faults.Add(child(pointer, "distribution"), "evidence has no order in which neighbouring points could be alike; use pbox for a field")
	}
	if v.Box != nil {
		index := slices.Index(sortedKeys(r.doc.Processes), r.process.Name)
		r.problem.Boxes = append(r.problem.Boxes, problem.ProcessBox(v, f.Marginal, index))
	}
	r.checkOverBox(f.Marginal)
	r.checkSignOfMean(v)
}

// fitField chooses how a random field is made, for all its correlation lengths over the parameters' box.
func (r *resolver) fitField(each *problem.Process) error {
	p, f := r.problem, each.Field
	if each.Noise > 0 { // the field was fitted for another quantity
		return nil
	}
	program, lengths := formula.CompileSeries(f.Length), []float64{}
	for theta := range r.across(p.ParametersOf(f.Length), 1000+program.Size()) {
		trace := program.Trace(formula.Sample{Parameters: theta, Variables: p.Medians(theta)}, nil)
		lengths = append(lengths, trace.Scalar(f.Length))
	}
	if numbers := []*formula.Node{f.Length}; f.Length.Dependence() == formula.OnVariables {
		lengths = append(lengths, slices.Concat(p.LikelyValues(numbers, 200)...)...)
		if f.Kept == 0 { // a share of a very short length takes too many terms
			lengths = append(lengths, slices.Concat(p.RareValues(numbers, 400)...)...)
		}
	}
	shortest, longest := math.Inf(1), 0.0
	for _, length := range lengths {
		if problem.Positive.Admits(length) {
			shortest, longest = min(shortest, length), max(longest, length)
		}
	}
	return f.Fit(context.Background(), each.GridOf(p.Model.Grid), shortest, longest)
}
