package document

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/mesh"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// Limits on a whole problem, besides the limits in the schema's tags.
const (
	maxParameters = sobol.MaxDim
	maxOperations = 50_000 // distinct operations; this bounds the time of a block, and so of a cancellation
	maxHints      = 50     // each hint compares a name with every other name
)

// tooLarge reports whether the document is past a limit that makes checking the
// rest too slow.
func (d *schema) tooLarge(faults *Faults) bool {
	if count := len(d.intervals()); count > maxParameters {
		faults.Add("/parameters", "the problem has %d parameters, counting the intervals in variables, and the limit is %d", count, maxParameters)
		return true
	}
	return faults.full() || slices.ContainsFunc(*faults, func(f Fault) bool {
		return f.Pointer == "/variables" || f.Pointer == "/define" || f.Pointer == "/parameters" || f.Pointer == "/processes"
	})
}

// intervals returns every parameter by name, including the intervals that are written into a variable.
func (d *schema) intervals() map[string]parameter {
	all := map[string]parameter{}
	variables := d.marginals()
	maps.Copy(variables, d.Variables)
	for name, v := range variables {
		for field, content := range v.Fields {
			if _, ok := content.content.(list); ok && v.knows(field) {
				inline := parameter{Interval: content}
				if slices.Contains([]string{"mean", "std", "location", "scale", "lower", "mode", "upper"}, field) {
					inline.Unit = v.Unit
				}
				all[name+"."+field] = inline
			}
		}
	}
	for name, p := range d.Parameters {
		all[name] = p
	}
	return all
}

// symbol is what a name stands for.
type symbol struct {
	name, pointer string
	node          *formula.Node        // nil if it is faulty, or a definition that is not built yet
	build         func() *formula.Node // of a definition; nil once it is built
}

// resolver turns a decoded document into a problem.
type resolver struct {
	doc     *schema
	problem *problem.Problem
	files   Files
	faults  *Faults

	readError error // why a file could not be read
	omissions []Omission
	doubts    []Doubt

	symbols    map[string]*symbol       // by canonical name
	builtIn    map[string]*formula.Node // the model's names, which the user's names hide; a node is nil if the model is faulty
	grids      map[string]*formula.Axis // the axes of the random fields that have their own grid
	places     map[string]string        // the pointer to each variable and marginal, by name
	parameters map[*value]*formula.Node // by the interval that declares them
	building   []*symbol                // the definitions that wait for each other
	boxes      int                      // how many boxes have been given slots in theta
	hints      int                      // how many hints have been asked for
	pastLimit  bool                     // the formulas have more than maxOperations

	// These are set by the reader of the model.
	untyped     bool         // there is a model, but of no known type
	outputNames []string     // as formulas use them
	onMesh      bool         // the model's points are elements, and its numbers may use random fields
	centres     []mesh.Point // of the elements
	// checkStructure, if set, is a last check of a model that has no faults. It reports whether the model passes.
	checkStructure func() bool

	// These are gathered for doubtSlips.
	reading  *value              // the formula that is being built
	uses     map[string][]string // the pointers to the symbols that each declaration names; see ownerOf
	formulas []*formula.Node
	covs     []written
}

func newResolver(doc *schema, files Files, faults *Faults) *resolver {
	return &resolver{
		doc:        doc,
		problem:    &problem.Problem{Graph: formula.NewGraph()},
		files:      files,
		faults:     faults,
		symbols:    map[string]*symbol{},
		builtIn:    map[string]*formula.Node{},
		grids:      map[string]*formula.Axis{},
		places:     map[string]string{},
		parameters: map[*value]*formula.Node{},
		uses:       map[string][]string{},
	}
}

// declareInputs names the parameters, the variables and the definitions.
func (r *resolver) declareInputs() {
	graph, intervals := r.problem.Graph, r.doc.intervals()
	for i, name := range sortedKeys(intervals) {
		node := graph.Input(formula.OnParameters, i)
		r.parameters[intervals[name].Interval] = node
		if _, declared := r.doc.Parameters[name]; declared {
			r.declare(&symbol{name: name, pointer: child("/parameters", name), node: node})
		}
	}
	r.problem.Variables = sortedKeys(r.doc.Variables)
	for i, name := range r.problem.Variables {
		r.declare(&symbol{name: name, pointer: child("/variables", name), node: graph.Input(formula.OnVariables, i)})
	}
	for _, name := range sortedKeys(r.doc.Define) {
		r.declare(&symbol{name: name, pointer: child("/define", name), build: func() *formula.Node { return r.expression(r.doc.Define[name]) }})
	}
}

func (r *resolver) intervals() {
	intervals := r.doc.intervals()
	for _, name := range sortedKeys(intervals) {
		r.problem.Parameters = append(r.problem.Parameters, r.parameter(name, intervals[name]))
	}
}

// resolve declares every name, and then builds and checks the parts of the problem.
func (r *resolver) resolve() {
	r.declareInputs()
	finishModel := r.declareModel()
	for i, name := range sortedKeys(r.doc.Processes) {
		axis := r.axisOf(name)
		r.problem.Processes = append(r.problem.Processes, problem.Process{Name: name, Axis: axis})
		r.declare(&symbol{name: name, pointer: child("/processes", name), node: r.problem.Graph.Along(axis, formula.OnResponses, i)})
	}

	for _, name := range sortedKeys(r.doc.Define) {
		node, _ := r.Lookup(formula.Canonical(name))
		if node != nil && node.IsScalar() && node.Dependence() <= formula.OnVariables {
			r.problem.Definitions = append(r.problem.Definitions, problem.Definition{Name: name, Node: node})
		}
	}
	r.intervals()
	r.distribution()
	r.processes()
	finishModel()
	r.failure()
	r.checkModel()
	r.quantities()
	if len(*r.faults) == 0 {
		r.doubtSlips()
		r.doubtTarget()
	}
}

func (r *resolver) declare(s *symbol) {
	name := formula.Canonical(s.name)
	switch other := r.symbols[name]; {
	case !formula.IsName(name):
		r.faults.Add(s.pointer, "%q cannot be a name: use letters, digits and _, start with a letter, and avoid the words and, or", s.name)
	case other != nil:
		r.faults.Add(s.pointer, "the name %s is already taken by %s; rename one of them", s.name, other.pointer)
	default:
		r.symbols[name] = s
	}
}

// Lookup implements formula.Scope. It builds a definition when it is first used.
func (r *resolver) Lookup(name string) (*formula.Node, bool) {
	s := r.symbols[name]
	if s == nil {
		node, known := r.builtIn[name]
		return node, known
	}
	r.recordUse(s)
	if s.build == nil {
		return s.node, true
	}
	if start := slices.Index(r.building, s); start >= 0 {
		var circle []string
		for _, waiting := range r.building[start:] {
			circle = append(circle, waiting.name)
		}
		if len(circle) > 10 {
			circle = append(circle[:10], "…")
		}
		r.faults.Add(s.pointer, "the definition is circular: %s → %s; give one of them without the others", strings.Join(circle, " → "), s.name)
		s.build = nil
		return nil, true
	}
	r.building = append(r.building, s)
	s.node = s.build()
	s.build = nil
	r.building = r.building[:len(r.building)-1]
	return s.node, true
}

// Hint implements formula.Scope.
func (r *resolver) Hint(name string) string {
	r.hints++
	if r.hints > maxHints {
		return ""
	}
	names := slices.Concat(sortedKeys(r.symbols), sortedKeys(r.builtIn))
	slices.Sort(names)
	hint := suggest.Hint(name, slices.Compact(names))
	switch {
	case strings.HasSuffix(hint, "?"):
		return hint
	case name == "e":
		return "; write exp(x) for a power of e"
	case r.outputNames != nil:
		return "; the model's outputs are " + r.listOutputs() + ", and other names must be declared"
	}
	return "; declare it under variables, parameters or define" + strings.Replace(hint, "; use", ", or use", 1)
}

// expression returns the node for a number or a formula, or nil if it is faulty.
func (r *resolver) expression(v *value) *formula.Node {
	graph := r.problem.Graph
	if r.overgrown(v) || r.faults.full() {
		return nil
	}
	if _, ok := v.content.(json.Number); ok {
		var x float64
		if !decodeNumber(v, reflect.ValueOf(&x).Elem(), r.faults) {
			return nil
		}
		return graph.Constant(x)
	}
	source, ok := v.content.(string)
	if !ok {
		hint := ""
		if items, _ := v.content.(list); len(items) == 2 {
			hint = "; to use an interval here, declare it under parameters and give its name"
		}
		r.faults.Add(v.pointer, "%s must be a number or a formula in quotes, not %s%s", v.label(), v.describe(), hint)
		return nil
	}
	expr, err := formula.Parse(source)
	if err != nil {
		r.faults.Add(v.pointer, "%v", err)
		return nil
	}
	outer := r.reading
	r.reading = v
	node, errs := graph.Build(expr, r)
	r.reading = outer
	if node != nil {
		r.formulas = append(r.formulas, node)
		r.doubtDecimalComma(v, source)
	}
	for _, err := range errs {
		r.faults.Add(v.pointer, "%v", err)
	}
	if r.overgrown(v) {
		return nil
	}
	return node
}

// overgrown reports whether the formulas are past their limit, and records that
// once, at v.
func (r *resolver) overgrown(v *value) bool {
	if !r.pastLimit && r.problem.Graph.Size() > maxOperations {
		r.pastLimit = true
		r.faults.Add(v.pointer, "the problem's formulas have more than %d distinct operations, which is the limit", maxOperations)
	}
	return r.pastLimit
}

// number returns the node for a number or a formula, or nil if it is faulty. It refuses a
// condition, and a formula whose dependence goes beyond most.
func (r *resolver) number(v *value, most formula.Dependence) *formula.Node {
	node := r.expression(v)
	switch {
	case node == nil:
	case node.IsCondition():
		r.faults.Add(v.pointer, "%s must be a number, not a condition", v.label())
	case node.Dependence() > most && most == formula.OnNothing:
		r.faults.Add(v.pointer, "the ends of an interval must be constants; they cannot use parameters or variables")
	case node.Dependence() > most && node.Dependence() == formula.OnResponses:
		r.faults.Add(v.pointer, "%s cannot depend on a process or on an output of the model", v.label())
	case node.Dependence() > most && node.Dependence() == formula.OnTime:
		r.faults.Add(v.pointer, "%s cannot depend on time", v.label())
	case node.Dependence() > most:
		random := r.problem.Variables[formula.Inputs(formula.OnVariables, node)[0]]
		r.faults.Add(v.pointer, "%s may use parameters but not variables, and it uses the variable %s", v.label(), random)
	default:
		return node
	}
	return nil
}
