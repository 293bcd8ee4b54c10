package solve

import (
	"math"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/model"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
)

// DesignPoint is a way to fail that is likelier than any close to it.
type DesignPoint struct {
	Beta        float64             `json:"beta"`
	Values      map[string]*float64 `json:"values"`
	Defined     map[string]*float64 `json:"defined,omitempty"`
	Importance  map[string]float64  `json:"importance"`
	Approximate bool                `json:"approximate"`
}

// DesignValue is a variable's value for a design that just meets the target, as in EN 1990, annex C.
type DesignValue struct {
	Alpha          float64  `json:"alpha"` // positive for a resistance, and negative for a load
	Value          *float64 `json:"value"`
	Characteristic *float64 `json:"characteristic,omitempty"`
	PartialFactor  *float64 `json:"partial_factor,omitempty"`
}

// interpreter is a model that can say what a point of standard normal space stands for.
type interpreter interface {
	Dim() int
	Interpret(theta []float64, point designpoint.Point) []model.Coordinate
}

// notable returns the design points that were found at a bound, the nearest first, each with its variables.
func (t *Task) notable(b bound.Bound, of bound.Model) (points []designpoint.Point, variables [][]model.Coordinate) {
	const most = 20
	m, ok := of.(interpreter)
	if !ok || t.RandomSet() || m.Dim() == 0 || b.Zero() || !b.Estimated() {
		return nil, nil
	}
	for _, found := range b.DesignPoints.Notable(m.Dim()) {
		coordinates := m.Interpret(b.At, found)
		if len(points) == most || coordinates == nil || math.IsNaN(found.Beta-found.Beta) {
			break
		}
		points, variables = append(points, found), append(variables, coordinates)
	}
	return points, variables
}

// designPoints returns the design points of a bound as a result lists them.
func (t *Task) designPoints(b bound.Bound, of bound.Model) (points []DesignPoint) {
	found, variables := t.notable(b, of)
	if found == nil {
		return nil
	}
	defined, values := t.definitions(), t.Medians(b.At)
	for i, each := range found {
		point := DesignPoint{Beta: each.Beta, Values: map[string]*float64{}, Importance: map[string]float64{}, Approximate: each.Approximate()}
		for _, c := range variables[i] {
			name := t.Variables[c.Variable]
			point.Values[name], point.Importance[name] = number(c.Value), c.Alpha*c.Alpha
			values[c.Variable] = c.Value
		}
		point.Defined = defined(formula.Sample{Parameters: b.At, Variables: values})
		points = append(points, point)
	}
	return points
}

// definitions returns the function that gives the defined quantities at a sample.
func (t *Task) definitions() func(formula.Sample) map[string]*float64 {
	const most = 200 // which bounds the size of a result
	listed := t.Definitions[:min(most, len(t.Definitions))]
	nodes := make([]*formula.Node, len(listed))
	for i, d := range listed {
		nodes[i] = d.Node
	}
	program := formula.CompileSeries(nodes...)
	return func(sample formula.Sample) (values map[string]*float64) {
		trace := program.Trace(sample, nil)
		for _, d := range listed {
			values = withEntry(values, d.Name, number(trace.Scalar(d.Node)))
		}
		return values
	}
}

// designValues returns the design values at the likeliest design point of the upper bound, or nil.
func (t *Task) designValues(upper bound.Bound, of bound.Model) (values map[string]DesignValue) {
	_, variables := t.notable(upper, of)
	if t.Target == 0 || variables == nil {
		return nil
	}
	for _, c := range variables[0] {
		name := t.Variables[c.Variable]
		design := c.At(c.Retreat * gauss.Inverse(t.Target))
		value := DesignValue{Alpha: c.Retreat + 0, Value: number(design)}
		if given, ok := t.Characteristics[name]; ok {
			characteristic := or(given.Value, math.NaN())
			if given.Quantile != nil {
				characteristic = c.At(gauss.Inverse(*given.Quantile))
			}
			value.Characteristic, value.PartialFactor = number(characteristic), partialFactor(c.Alpha, characteristic, design)
		}
		values = withEntry(values, name, value)
	}
	return values
}

// partialFactor returns the factor by which the design value is the less favourable. It is nil where the two
// values differ in sign, or the variable has no part in this way to fail.
func partialFactor(alpha, characteristic, design float64) *float64 {
	const none = 1e-6
	ratio := design / characteristic
	switch {
	case !(ratio > 0) || math.Abs(alpha) < none:
		return nil
	case (alpha > 0) == (design > 0): // a smaller size is worse, as for a resistance
		return number(1 / ratio)
	}
	return number(ratio)
}
