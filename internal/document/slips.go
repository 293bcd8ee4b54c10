package document

import (
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/formula"
)

// largestLikelyCov is far above the scatter of any load or material. A larger cov is mostly a
// percentage, or a standard deviation.
const largestLikelyCov = 3

// degreeUnits are the labels of an angle that is not in radians, in lower case.
var degreeUnits = []string{"deg", "deg.", "degs", "degree", "degrees", "°", "º", "grad", "gon"}

// written is a number or a formula of the document.
type written struct {
	pointer string
	node    *formula.Node
}

// doubtSlips looks in a sound problem for what is valid, but was probably not meant.
func (r *resolver) doubtSlips() {
	r.doubtUnusedNames()
	r.doubtDegrees()
	for _, cov := range r.covs {
		r.doubtCov(cov)
	}
}

func (r *resolver) doubtCov(cov written) {
	program, largest := formula.Compile(cov.node), 0.0
	for theta := range r.across(formula.Inputs(formula.OnParameters, cov.node), 5*program.Size()) {
		largest = max(largest, program.Bind(theta).Scalar(0))
	}
	if largest > largestLikelyCov {
		r.doubt(SuspectInput, "%s reaches %.6g, so the standard deviation is %.6[2]g times the mean; write %.6[2]g%% as %.6g, or give std.", cov.pointer, largest, largest/100)
	}
}

func (r *resolver) doubtDecimalComma(v *value, source string) {
	if text, column, found := formula.DecimalComma(source); found {
		r.doubt(SuspectInput, "In %s, %s at character %d is read as two arguments; write %s for one number, or put a space after the comma.",
			v.pointer, text, column, strings.Replace(text, ",", ".", 1))
	}
}

func (r *resolver) doubtDegrees() {
	inDegrees, names := map[*formula.Node]bool{}, map[*formula.Node]string{}
	mark := func(name, unit string) {
		if slices.Contains(degreeUnits, strings.ToLower(strings.Trim(unit, " []()"))) {
			node := r.symbols[formula.Canonical(name)].node
			inDegrees[node], names[node] = true, name
		}
	}
	for name, p := range r.doc.Parameters {
		mark(name, p.Unit)
	}
	for name, v := range r.doc.Variables {
		mark(name, v.Unit)
	}
	for name, marginal := range r.doc.marginals() {
		mark(name, marginal.Unit)
		if unit := r.doc.Processes[name].member("unit"); unit != nil {
			text, _ := unit.content.(string)
			mark(name, text)
		}
	}
	if len(inDegrees) == 0 {
		return
	}
	for _, angle := range formula.UnscaledAngles(inDegrees, r.formulas...) {
		r.doubt(SuspectInput, "The unit of %s is no radian, but %s takes radians, and units are only labels; for degrees write %[2]s(%[1]s*pi/180).", names[angle.Input], angle.Function)
	}
}

// ownerOf returns the pointer to the declaration that a pointer lies in. It is empty for the other
// parts of a problem, which are what is asked for: the failure, the moments, the model and the correlations.
func ownerOf(pointer string) string {
	parts := strings.SplitN(pointer, "/", 4)
	if len(parts) < 3 || !slices.Contains([]string{"define", "parameters", "variables", "processes"}, parts[1]) {
		return ""
	}
	return strings.Join(parts[:3], "/")
}

// recordUse notes that the formula that is being read names a symbol.
func (r *resolver) recordUse(s *symbol) {
	if r.reading != nil {
		owner := ownerOf(r.reading.pointer)
		r.uses[owner] = append(r.uses[owner], s.pointer)
	}
}

// doubtUnusedNames follows the names from what is asked for, and doubts the inputs that it does not reach.
func (r *resolver) doubtUnusedNames() {
	reached, named := map[string]bool{}, map[string]string{}
	for queue := slices.Clone(r.uses[""]); len(queue) > 0; queue = queue[1:] {
		if !reached[queue[0]] {
			reached[queue[0]] = true
			queue = append(queue, r.uses[queue[0]]...)
		}
	}
	for _, owner := range sortedKeys(r.uses) {
		for _, pointer := range r.uses[owner] {
			named[pointer] = owner
		}
	}
	kinds := map[string]string{"parameters": "parameter", "variables": "variable", "processes": "process"}
	for _, key := range sortedKeys(r.symbols) {
		s := r.symbols[key]
		switch kind := kinds[strings.Split(s.pointer, "/")[1]]; {
		case kind == "" || reached[s.pointer]:
		case named[s.pointer] != "":
			r.doubt(UnusedName, "The %s %s has no effect on the result: %s names it, but is not used itself.", kind, s.name, named[s.pointer])
		default:
			r.doubt(UnusedName, "The %s %s is declared and never used, so it has no effect on the result.", kind, s.name)
		}
	}
}
