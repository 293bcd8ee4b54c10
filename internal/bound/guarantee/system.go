package guarantee

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/interval"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// system is a failure condition that is compiled for interval arithmetic. Its coordinates are those of the
// problem's limit state.
type system struct {
	box                   []interval.Interval // of the parameters
	dim                   int
	terms                 []term
	factors               []factor
	factorOf              []int       // by coordinate
	conditions            []condition // of which any one is failure
	lanes                 int         // the most boxes or samples that are judged at once
	termLanes, termPlaces int
	envelopeWork          int64 // what the enclosure of one envelope may take

	workers sync.Pool
	// work is about the nanoseconds that have been spent. It does not depend on the clock or on the threads.
	work, evaluations atomic.Int64
}

// term is a part of the formulas that no variable enters. Its range is found once for each cell.
type term struct {
	*formula.Enclosure
	parameters []int // by leaf; −1 for a constant
	repeats    bool
}

// factor is a distribution, whose variables are the coordinates from the given one on.
type factor struct {
	*joint.Factor
	from  int
	terms []int // for each of its Formulas
}

type condition struct {
	*formula.Enclosure
	leaves  []leaf // but for the constants
	repeats bool
	boxed   bool // some leaf is
}

// leaf says what a leaf of a condition stands for: a term, or else a variable.
type leaf struct {
	index, term, coordinate int
	boxed                   bool // the variable is a p-box or evidence
}

func (l leaf) isTerm() bool { return l.term >= 0 }

// mostPlaces bounds the values of all compiled formulas together, and placesInMemory that number times the lanes.
const mostPlaces, placesInMemory = 1 << 20, 1 << 17

type compiler struct {
	*system
	termOf    map[*formula.Node]int
	variables map[int]leaf
}

func compile(p *problem.Problem) (*system, error) {
	c := compiler{system: &system{}, termOf: map[*formula.Node]int{}, variables: map[int]leaf{}}
	for _, parameter := range p.Parameters {
		c.box = append(c.box, interval.Interval{Low: parameter.Lower, High: parameter.Upper})
	}
	for i, law := range p.FactorsOf(p.Failure) {
		f := factor{Factor: law, from: c.dim}
		for _, node := range law.Formulas {
			f.terms = append(f.terms, c.term(p.Graph.Guarded(node)))
		}
		for _, variable := range law.Variables {
			boxed := slices.ContainsFunc(p.Boxes, func(b problem.Box) bool { return b.Variable == variable })
			c.variables[variable] = leaf{term: -1, coordinate: c.dim, boxed: boxed}
			c.factorOf = append(c.factorOf, i)
			c.dim++
		}
		c.factors = append(c.factors, f)
	}
	places := c.dim
	for _, enclosure := range alternatives(p.Graph.Guarded(p.Failure)) {
		c.conditions = append(c.conditions, c.condition(enclosure))
		places += enclosure.Size()
	}
	if c.termPlaces > mostPlaces {
		return nil, ErrTooLarge
	}
	const fewestLanes, mostTermLanes = 4, 64
	c.lanes = min(vec.BlockSize, max(fewestLanes, placesInMemory/places))
	c.termLanes = min(mostTermLanes, max(2, placesInMemory/max(1, c.termPlaces)))
	c.workers.New = func() any { return c.newWorker() }
	return c.system, nil
}

// alternatives compiles each side of an "or" by itself, since the slopes of different sides would blur each
// other. It compiles the whole if the sides share so much that this would take far longer.
func alternatives(failure *formula.Node) (sides []*formula.Enclosure) {
	const mostRepeated, small = 4, 2000
	isTerm := func(n *formula.Node) bool { return n.Dependence() < formula.OnVariables }
	whole, places := formula.CompileEnclosure(failure, isTerm), 0
	for _, side := range formula.Alternatives(failure) {
		sides = append(sides, formula.CompileEnclosure(side, isTerm))
		places += sides[len(sides)-1].Size()
		if places > small+mostRepeated*whole.Size() {
			return []*formula.Enclosure{whole}
		}
	}
	return sides
}

func (c *compiler) condition(enclosure *formula.Enclosure) condition {
	compiled := condition{Enclosure: enclosure, repeats: enclosure.Repeats()}
	for i, node := range enclosure.Leaves {
		var l leaf
		switch node.Dependence() {
		case formula.OnNothing:
			continue
		case formula.OnParameters:
			l.term = c.term(node)
		default:
			l = c.variables[formula.Inputs(formula.OnVariables, node)[0]]
		}
		l.index, compiled.boxed = i, compiled.boxed || l.boxed
		compiled.leaves = append(compiled.leaves, l)
	}
	return compiled
}

// term returns the number of a node's term.
func (c *compiler) term(node *formula.Node) int {
	if number, known := c.termOf[node]; known || c.termPlaces > mostPlaces {
		return number
	}
	t := term{Enclosure: formula.CompileEnclosure(node, func(*formula.Node) bool { return false })}
	t.repeats = t.Repeats()
	for _, input := range t.Leaves {
		parameter := -1
		if input.IsParameter() {
			parameter = formula.Inputs(formula.OnParameters, input)[0]
		}
		t.parameters = append(t.parameters, parameter)
	}
	c.termOf[node] = len(c.terms)
	c.terms = append(c.terms, t)
	c.termPlaces += t.Size()
	return len(c.terms) - 1
}
