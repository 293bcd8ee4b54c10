package document

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/text/suggest"
	"github.com/pfbound/pfbound/internal/uncertainty/dist"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

const (
	boxFamily, evidenceFamily = "pbox", "evidence"

	maxBoxes   = 100
	maxMembers = 100 // of an envelope
)

// Families returns the names that a variable's distribution may have, in order.
func Families() []string {
	return slices.Sorted(slices.Values(append(dist.Families(), boxFamily, evidenceFamily)))
}

// box resolves a variable that is a pbox or evidence. A faulty variable has no Fields.
func (r *resolver) box(name, pointer string, given variable) joint.Variable {
	v := joint.Variable{Name: name, Fields: []*formula.Node{}, Slots: len(r.problem.Parameters) + r.boxes*pbox.Slots}
	fields, before := &value{pointer, given.Fields}, len(*r.faults)
	fixed := func(box pbox.Box) { v.Box = func([]float64) (pbox.Box, error) { return box, nil } }
	r.boxes++
	switch {
	case r.boxes > maxBoxes:
		if r.boxes == maxBoxes+1 {
			r.faults.Add(pointer, "the problem has more than %d p-boxes and bodies of evidence, which is the limit", maxBoxes)
		}
		return joint.Variable{}
	case given.Distribution == boxFamily && given.Fields["envelope"] != nil && given.Fields["data"] == nil:
		r.envelope(&v, fields, given.Truncate)
	case given.Truncate != truncation{}:
		r.faults.Add(child(pointer, "truncate"), "only an envelope can be truncated; data have a support, and evidence has its intervals")
	case given.Distribution == evidenceFamily:
		fixed(r.evidence(name, fields))
	case given.Fields["data"] != nil && given.Fields["envelope"] == nil:
		fixed(r.band(name, fields))
	default:
		r.faults.Add(pointer, `a pbox takes either an "envelope", as in %s, or "data", as in [31.2, 28.5, 35] or {"file": "tests.csv", "column": "strength"}`, examples["envelope"])
	}
	if len(*r.faults) > before || r.faults.full() || slices.Contains(v.Fields, nil) {
		return joint.Variable{}
	}
	return v
}

// envelope gives a variable two Fields for each number of each member: the ends of the
// number's interval, or the number twice.
func (r *resolver) envelope(v *joint.Variable, fields *value, cuts truncation) {
	given, _ := decoded[struct {
		Envelope []variable `json:"envelope" validate:"min=1,max=100"`
	}](fields, r.faults)
	var members []joint.Variable
	for i, each := range given.Envelope[:min(len(given.Envelope), maxMembers)] {
		pointer := child(child(fields.pointer, "envelope"), i)
		if each.Distribution == boxFamily || each.Distribution == evidenceFamily {
			r.faults.Add(child(pointer, "distribution"), "an envelope is made of plain distributions, whose fields may be intervals")
			continue
		}
		r.refuseCharacteristic(pointer, each)
		form, _ := r.form(pointer, each)
		member := joint.Variable{Form: form, Fields: make([]*formula.Node, len(form.Fields))}
		for _, key := range form.Fields {
			ends := r.ends(each.Fields[key], form.Defaults[key])
			v.Fields = append(v.Fields, ends...)
			if key == "cov" && ends != nil {
				r.covs = append(r.covs, written{child(pointer, key), ends[1]})
			}
		}
		if each.Truncate == (truncation{}) {
			each.Truncate = cuts
		}
		if each.Truncate != (truncation{}) {
			member.Truncate = make([]*formula.Node, 2)
			v.Fields = slices.Concat(v.Fields, r.ends(each.Truncate.Lower, math.Inf(-1)), r.ends(each.Truncate.Upper, math.Inf(1)))
		}
		members = append(members, member)
	}
	v.Envelope = members
	v.Box = func(ends []float64) (pbox.Box, error) {
		families := make([]pbox.Family, len(members))
		for i, member := range members {
			count := 2 * (len(member.Fields) + len(member.Truncate))
			families[i] = family(i, member, ends[:count])
			ends = ends[count:]
		}
		return pbox.Envelope(families...)
	}
}

// ends returns the nodes for the two ends of an interval. A single number is both ends.
func (r *resolver) ends(v *value, otherwise float64) []*formula.Node {
	if v == nil {
		return slices.Repeat([]*formula.Node{r.problem.Graph.Constant(otherwise)}, 2)
	}
	items, isList := v.content.(list)
	switch {
	case !isList:
		return slices.Repeat([]*formula.Node{r.number(v, formula.OnParameters)}, 2)
	case len(items) != 2:
		r.faults.Add(v.pointer, "the interval of %s must be two numbers, [lower, upper], not %s", v.label(), v.describe())
		return nil
	}
	return []*formula.Node{r.number(items[0], formula.OnParameters), r.number(items[1], formula.OnParameters)}
}

// family returns the distributions of one member of an envelope, given its numbers' ends.
func family(number int, member joint.Variable, ends []float64) (f pbox.Family) {
	names := append(slices.Clone(member.Form.Fields), "truncate/lower", "truncate/upper")
	for i := 0; i < len(ends); i += 2 {
		if ends[i] < ends[i+1] {
			f.Dim++
		}
	}
	f.At = func(point []float64) (d dist.Distribution, err error) {
		values := make([]float64, len(ends)/2)
		for i := range values {
			switch lower, upper := ends[2*i], ends[2*i+1]; {
			case lower < upper:
				values[i] = problem.Parameter{Lower: lower, Upper: upper}.At(point[0])
				point = point[1:]
			case lower > upper:
				err = &dist.FieldError{Field: names[i], Message: fmt.Sprintf("the interval of %s is reversed; write [%g, %g]", names[i], upper, lower)}
			default:
				values[i] = min(lower, upper)
			}
		}
		if err == nil {
			d, err = member.New(values)
		}
		if fault, ok := errors.AsType[*dist.FieldError](err); ok {
			err = &dist.FieldError{Field: fmt.Sprintf("envelope/%d/%s", number, fault.Field), Message: fault.Message}
		}
		return d, err
	}
	return f
}

type focalElement struct {
	Interval *value `json:"interval" validate:"required"`
	Mass     *value `json:"mass" validate:"required"`
}

// evidence returns the body of evidence that some focal intervals make, or nil if they are faulty.
func (r *resolver) evidence(name string, fields *value) pbox.Box {
	given, _ := decoded[struct {
		Focal []focalElement `json:"focal" validate:"required,min=1,max=10000"`
	}](fields, r.faults)
	var (
		focals []pbox.Focal
		sum    float64
	)
	for _, each := range given.Focal {
		if each.Interval == nil || each.Mass == nil || r.faults.full() {
			continue
		}
		ends := r.interval(name, each.Interval)
		mass := r.constants(list{each.Mass})
		switch {
		case mass != nil && !(mass[0] >= 0 && mass[0] <= 1):
			r.faults.Add(each.Mass.pointer, "a mass must lie between 0 and 1, but is %g", mass[0])
		case mass != nil && ends != nil:
			focals = append(focals, pbox.Focal{Lower: ends[0], Upper: ends[1], Mass: mass[0]})
			sum += mass[0]
		}
	}
	switch {
	case len(focals) < max(1, len(given.Focal)):
	case math.Abs(sum-1) > 1e-6:
		r.faults.Add(child(fields.pointer, "focal"), `the masses of %s must sum to 1, but sum to %.7g; a mass may be a formula, such as "1/3"`, suggest.Excerpt(name), sum)
	default:
		return pbox.Evidence(focals)
	}
	return nil
}
