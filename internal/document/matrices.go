package document

import (
	"context"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/dynamics"
	"github.com/pfbound/pfbound/internal/mechanics/reduce"
	"github.com/pfbound/pfbound/internal/problem"
)

const defaultModes = 20

type (
	matrixTerm struct {
		Matrix *value `json:"matrix" validate:"required"`
		Factor *value `json:"factor"`
	}
	matrixLoad struct {
		Process *value            `json:"process"`
		Factor  *value            `json:"factor"`
		Force   map[string]*value `json:"force"`
		Ground  *struct {
			Direction *int64             `json:"direction" validate:"omitnil,gte=0,lte=99"`
			Influence map[string]float64 `json:"influence"`
		} `json:"ground" validate:"-"`
	}
	matrixOutput struct {
		labelled
		Quantity Keyword           `json:"quantity" validate:"required"`
		Dofs     map[string]*value `json:"dofs" validate:"required,min=1"`
	}
	matricesModel struct {
		anyModel
		Stiffness    []matrixTerm            `json:"stiffness" validate:"required,min=1,max=200"`
		Mass         []matrixTerm            `json:"mass" validate:"max=200"`
		Modes        *int64                  `json:"modes" validate:"omitnil,gte=1,lte=500"`
		DampingRatio *value                  `json:"damping_ratio"`
		Fixed        []*value                `json:"fixed"`
		DofMap       *value                  `json:"dof_map"`
		Time         *value                  `json:"time"`
		Loads        []matrixLoad            `json:"loads" validate:"required,min=1,max=100"`
		Outputs      map[string]matrixOutput `json:"outputs" validate:"required,min=1,max=1000"`
	}
)

type matricesReader struct {
	*modelReader
	*problem.Matrices
	pointer string
	given   matricesModel
	rows    *rows // nil if the matrices are faulty
}

func (r *modelReader) matrices(v *value) func() {
	m := &matricesReader{modelReader: r, Matrices: &problem.Matrices{}, pointer: v.pointer}
	m.given, _ = decoded[matricesModel](v, r.faults)
	r.model.Kind = m.Matrices
	r.discrete = &m.Discrete
	r.checkStructure = m.checkSolvable
	m.checkKeys()
	if !r.faults.has(child(v.pointer, "stiffness")) && !r.faults.has(child(v.pointer, "mass")) {
		m.assemble()
	}
	for _, name := range sortedKeys(m.given.Outputs) {
		pointer := child(child(v.pointer, "outputs"), name)
		r.named(&symbol{name: name, pointer: pointer, build: func() *formula.Node { return m.output(name, pointer) }})
	}
	return func() {
		if r.model.Vibrates() {
			r.property(m.given.DampingRatio, problem.NotNegative)
		}
		m.factors(m.given.Stiffness)
		m.factors(m.given.Mass)
		m.Properties = append(m.Properties, m.Factors...)
		for i, load := range m.given.Loads {
			m.load(i, load)
		}
		for _, name := range sortedKeys(m.given.Outputs) {
			r.Lookup(formula.Canonical(name))
		}
	}
}

// checkKeys reads the time, and checks the keys that go with it or without it.
func (m *matricesReader) checkKeys() {
	given := map[string]bool{"damping_ratio": m.given.DampingRatio != nil, "modes": m.given.Modes != nil, "mass": len(m.given.Mass) > 0}
	if m.given.Time == nil {
		for _, key := range []string{"damping_ratio", "modes"} {
			if given[key] {
				m.faults.Add(child(m.pointer, key), `without "time" the model is static, and has no %s; add time, or leave this out`, key)
			}
		}
		return
	}
	m.time(m.given.Time)
	m.Modes = defaultModes
	if given["modes"] {
		m.Modes = int(*m.given.Modes)
	}
	for _, key := range []string{"damping_ratio", "mass"} {
		if pointer := child(m.pointer, key); !given[key] && !m.faults.has(pointer) {
			m.faults.Add(pointer, "%s is missing; a model with a time needs it", key)
		}
	}
}

func (m *matricesReader) factors(terms []matrixTerm) {
	sign := problem.NotNegative
	if len(terms) == 1 {
		sign = problem.Positive
	}
	for _, term := range terms {
		m.Factors = append(m.Factors, m.optional(term.Factor, sign))
	}
}

// optional resolves a factor that is 1 if it is left out.
func (m *matricesReader) optional(v *value, sign problem.Sign) *formula.Node {
	if v == nil {
		return m.require(m.problem.Graph.Constant(1), sign, m.pointer, "")
	}
	return m.add(v, sign)
}

// pattern is a vector over the unknowns, times a number.
type pattern struct {
	reduce.Vector
	weight *formula.Node
}

// patterns reads weights by degree of freedom. The constants make one pattern, and
// each distinct formula makes another pattern.
func (m *matricesReader) patterns(weights map[string]*value) (patterns []pattern, ok bool) {
	ok = m.rows != nil
	for _, dof := range sortedKeys(weights) {
		weight, size := m.coefficient(weights[dof])
		if m.rows == nil {
			continue
		}
		found := m.rows.findMoving(m.resolver, weights[dof].pointer, dof)
		ok = ok && found != nil && weight != nil
		if !ok {
			continue
		}
		i := slices.IndexFunc(patterns, func(p pattern) bool { return p.weight == weight })
		if i < 0 {
			i = len(patterns)
			patterns = append(patterns, pattern{reduce.Vector{}, weight})
		}
		for _, row := range found {
			if unknown := m.rows.unknowns[row]; unknown >= 0 { // a support takes the rest
				patterns[i].Vector[int(unknown)] += size / float64(len(found))
			}
		}
	}
	return patterns, ok
}

// coefficient returns a weight as a node times a number. A long list of plain numbers
// adds nothing to the formulas.
func (m *matricesReader) coefficient(v *value) (*formula.Node, float64) {
	one := m.problem.Graph.Constant(1)
	if _, isText := v.content.(string); !isText {
		if x, ok := decoded[float64](v, m.faults); ok {
			return one, x
		}
		return nil, 0
	}
	node := m.add(v, problem.AnySign)
	if node != nil && node.Dependence() == formula.OnNothing {
		return one, node.Constant()
	}
	return node, 1
}

// output returns the node for an output: a response for each pattern of its weights.
func (m *matricesReader) output(name, pointer string) (sum *formula.Node) {
	given, choices := m.given.Outputs[name], quantities
	if !m.model.Vibrates() {
		choices = []string{string(dynamics.Displacement)}
	}
	patterns, ok := m.patterns(given.Dofs)
	if !m.oneOf(child(pointer, "quantity"), "quantity", given.Quantity, choices) || !ok {
		return nil
	}
	graph := m.problem.Graph
	for _, p := range patterns {
		term := m.history(name, dynamics.Quantity(given.Quantity), len(m.Points))
		m.Points = append(m.Points, p.Vector)
		if p.weight.Dependence() > formula.OnNothing {
			m.model.Outputs[len(m.model.Outputs)-1].Name = "the part of " + name + " that a formula weighs"
			term = graph.Product(p.weight, term)
		}
		if sum != nil {
			term = graph.Sum(sum, term)
		}
		sum = term
	}
	return sum
}

func (m *matricesReader) load(number int, given matrixLoad) {
	pointer, graph := child(child(m.pointer, "loads"), number), m.problem.Graph
	factor := m.optional(given.Factor, problem.AnySign)
	parts := []problem.Load{{Process: problem.Steady, Factor: graph.Constant(1)}}
	switch {
	case given.Process != nil && !m.model.Vibrates():
		m.faults.Add(given.Process.pointer, `without "time" the model is static, and a load has a factor instead of a process`)
	case given.Process != nil:
		parts = m.excitation(given.Process)
	case m.model.Vibrates() && given.Factor == nil:
		m.faults.Add(child(pointer, "process"), `process is missing; add it, as in "process": "quake", or give a constant load a "factor"`)
	}
	add := func(inlet reduce.Inlet, weight *formula.Node) {
		for _, part := range parts {
			if factor != nil && part.Factor != nil {
				size := m.require(graph.Product(graph.Product(factor, weight), part.Factor), problem.AnySign, pointer, "the load")
				m.Loads = append(m.Loads, problem.Load{Process: part.Process, Inlet: len(m.Inlets), Factor: size, Force: inlet.Motion == nil})
			}
		}
		m.Inlets = append(m.Inlets, inlet)
		m.LoadOf = append(m.LoadOf, number)
	}
	switch {
	case m.faults.has(child(pointer, "force")) || m.faults.has(child(pointer, "ground")):
	case (len(given.Force) == 0) == (given.Ground == nil):
		m.faults.Add(pointer, `a load is either a "force", such as {"12": 1000}, or a "ground", such as {"direction": 1}`)
	case given.Ground == nil:
		patterns, _ := m.patterns(given.Force)
		for _, p := range patterns {
			add(reduce.Inlet{Force: p.Vector}, p.weight)
		}
	case m.rows != nil:
		if motion := m.motion(child(pointer, "ground"), given.Ground.Direction, given.Ground.Influence); motion != nil {
			add(m.ground(child(pointer, "ground"), given.Ground.Direction, motion), graph.Constant(1))
		}
	}
}

// checkSolvable reports whether small matrices have modes or a static solution, and records a
// fault if not. Larger matrices are left to the job, so that checking a problem stays quick.
func (m *matricesReader) checkSolvable() bool {
	const mostRows = 2000
	if m.Stiffness[0].Size() > mostRows {
		return true
	}
	system := m.System
	system.Modes = min(1, system.Modes)
	system.Inlets = nil
	_, err := reduce.New(context.Background(), system, reduce.Trials{Typical: m.TypicalFactors(m.problem)})
	if err != nil {
		m.faults.Add(child(m.pointer, "stiffness"), "%v", err)
	}
	return err == nil
}
