package document

import (
	"fmt"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/dynamics"
	"github.com/pfbound/pfbound/internal/problem"
)

type (
	storey struct {
		Mass      *value `json:"mass" validate:"required"`
		Stiffness *value `json:"stiffness" validate:"required"`
	}
	oscillator struct {
		timedModel
		storey
		DampingRatio *value `json:"damping_ratio" validate:"required"`
		Ground       *value `json:"ground_acceleration"`
		Force        *value `json:"force"`
	}
	shearBuilding struct {
		timedModel
		Storeys      []storey `json:"storeys" validate:"required,min=1,max=1000"`
		DampingRatio *value   `json:"damping_ratio" validate:"required"`
		Ground       *value   `json:"ground_acceleration" validate:"required"`
	}
	modalModel struct {
		timedModel
		Modes []struct {
			Omega        *value `json:"omega" validate:"required"`
			DampingRatio *value `json:"damping_ratio" validate:"required"`
		} `json:"modes" validate:"required,min=1,max=1000"`
		Loads []struct {
			Process       *value   `json:"process" validate:"required"`
			Participation []*value `json:"participation" validate:"required"`
		} `json:"loads" validate:"required,min=1,max=100"`
		Outputs map[string]struct {
			labelled
			Quantity Keyword  `json:"quantity" validate:"required"`
			Shape    []*value `json:"shape" validate:"required"`
		} `json:"outputs" validate:"required,min=1,max=1000"`
	}
)

var (
	// floorQuantities are the outputs of each floor, under their own names.
	floorQuantities = []dynamics.Quantity{dynamics.Displacement, dynamics.Velocity, dynamics.AbsoluteAcceleration}
	quantities      = []string{string(dynamics.AbsoluteAcceleration), string(dynamics.Acceleration), string(dynamics.Displacement), string(dynamics.Velocity)}
)

// history adds an output that has a value at each instant.
func (r *modelReader) history(name string, quantity dynamics.Quantity, point int) *formula.Node {
	return r.output(problem.Output{Name: name, Quantity: quantity, Point: point, Axis: r.model.Points})
}

// offer makes a name stand for an output, unless the user has taken it.
func (r *modelReader) offer(name string, node *formula.Node) {
	r.builtIn[name] = node
	r.outputNames = append(r.outputNames, name)
}

// startModal makes the model a problem.Modal, and reads its time.
func (r *modelReader) startModal(time *value) *problem.Modal {
	kind := &problem.Modal{}
	r.model.Kind = kind
	r.discrete = &kind.Discrete
	r.time(time)
	return kind
}

func (r *modelReader) oscillator(v *value) func() {
	given, _ := decoded[oscillator](v, r.faults)
	kind := r.startModal(given.Time)
	for _, quantity := range floorQuantities {
		r.offer(string(quantity), r.history(string(quantity), quantity, 0))
	}
	return func() {
		r.storeys(kind, given.DampingRatio, given.storey)
		r.load(given.Ground, dynamics.GroundAcceleration, false)
		r.load(given.Force, dynamics.RoofForce, true)
		if given.Ground == nil && given.Force == nil {
			r.faults.Add(child(v.pointer, "ground_acceleration"), "an oscillator needs a load; name a process as ground_acceleration, or as force")
		}
	}
}

func (r *modelReader) shearBuilding(v *value) func() {
	given, _ := decoded[shearBuilding](v, r.faults)
	n := len(given.Storeys)
	faulty := n == 0 || n > maxModes
	if faulty {
		r.excuseOutputs()
	}
	kind := r.startModal(given.Time)
	if faulty {
		return func() {}
	}
	perStorey := func(name string, quantity dynamics.Quantity, firstPoint int) {
		elements := make([]*formula.Node, n)
		for i := range elements {
			elements[i] = r.history(fmt.Sprintf("%s[%d]", name, i+1), quantity, firstPoint+i)
		}
		r.offer(name, formula.Vector(elements))
	}
	for _, quantity := range floorQuantities {
		perStorey(string(quantity), quantity, 0)
	}
	perStorey("drift", dynamics.Displacement, n)
	return func() {
		r.storeys(kind, given.DampingRatio, given.Storeys...)
		r.load(given.Ground, dynamics.GroundAcceleration, false)
	}
}

func (r *modelReader) storeys(kind *problem.Modal, damping *value, storeys ...storey) {
	kind.Structure = dynamics.ShearBuilding(len(storeys))
	r.property(damping, problem.NotNegative)
	for _, s := range storeys {
		r.property(s.Mass, problem.Positive)
		r.property(s.Stiffness, problem.Positive)
	}
}

func (r *modelReader) modal(v *value) func() {
	given, _ := decoded[modalModel](v, r.faults)
	kind := r.startModal(given.Time)
	pointer, names := child(v.pointer, "outputs"), sortedKeys(given.Outputs)
	for point, name := range names {
		quantity := given.Outputs[name].Quantity
		r.oneOf(child(child(pointer, name), "quantity"), "quantity", quantity, quantities)
		r.named(&symbol{name: name, pointer: child(pointer, name), node: r.history(name, dynamics.Quantity(quantity), point)})
	}
	perMode := func(pointer, key string, values []*value) {
		if values != nil && len(given.Modes) > 0 && len(values) != len(given.Modes) {
			r.faults.Add(child(pointer, key), "%s has %d entries, but there are %d modes; give one for each", key, len(values), len(given.Modes))
		}
		for _, v := range values {
			r.property(v, problem.AnySign)
		}
	}
	return func() {
		kind.Structure = dynamics.GivenModes{Modes: len(given.Modes), Inlets: len(given.Loads)}
		for _, mode := range given.Modes {
			r.property(mode.Omega, problem.Positive)
			r.property(mode.DampingRatio, problem.NotNegative)
		}
		for inlet, load := range given.Loads {
			perMode(child(child(v.pointer, "loads"), inlet), "participation", load.Participation)
			r.load(load.Process, inlet, false)
		}
		for _, name := range names {
			perMode(child(pointer, name), "shape", given.Outputs[name].Shape)
		}
	}
}
