package formula

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// plane has the variables x and y.
type plane struct{ *Graph }

func (p plane) Lookup(name string) (*Node, bool) {
	i := strings.Index("xy", name)
	return p.Input(OnVariables, max(0, i)), i >= 0
}

func (plane) Hint(string) string { return "" }

func onPlane(t *testing.T, source string) *Node {
	t.Helper()
	_, node := graphOnPlane(t, source)
	return node
}

func graphOnPlane(t *testing.T, source string) (*Graph, *Node) {
	t.Helper()
	expr, err := Parse(source)
	if err != nil {
		t.Fatal(err)
	}
	names := plane{NewGraph()}
	node, errs := names.Build(expr, names)
	if node == nil {
		t.Fatal(source, errs)
	}
	return names.Graph, node
}

// over returns the Spans of a node with its leaves set to a box.
func over(node *Node, box [2]Span) *Spans {
	spans := CompileEnclosure(node, func(*Node) bool { return false }).Spans()
	for i, leaf := range spans.Leaves {
		if spans.Leaf(i)[0] = Point(leaf.Constant()); leaf.leaf == OnVariables {
			spans.Leaf(i)[0] = box[leaf.value]
		}
	}
	return spans
}

// Each function is mixed with terms that make its slope matter, and held against a grid.
func TestExtremesOfEveryFunctionAgainstAGrid(t *testing.T) {
	terms := []string{"x/y", "x^y", "x^3", "x^-2", "x^65", "y^0.3", "if(x > y, x*y, 1 - y)", "if(x < 0 or y >= 1 and not(x > 1), 1, y)", "if(x > 0, sqrt(x), 0)"}
	for name, f := range functions {
		if name != "if" && name != "not" {
			terms = append(terms, name+[]string{1: "(x*y)", "(x, y - x)"}[max(f.least, 2-f.most)])
		}
	}
	slices.Sort(terms)
	random := rand.New(rand.NewPCG(7, 8))
	for _, term := range terms {
		node := onPlane(t, term+" - 0.7*x + 0.4*y*y")
		program := CompileSeries(node)
		for range 40 {
			var box [2]Span
			for i := range box {
				low := 3*random.Float64() - 1.5
				box[i] = Span{Low: low, High: low + 2*random.Float64()*random.Float64()}
			}
			const n = 24
			low, high, gap := math.Inf(1), math.Inf(-1), false
			for k := range (n + 1) * (n + 1) {
				at := func(s Span, i int) float64 { return min(s.High, s.Low+(s.High-s.Low)*float64(i)/n) }
				if v := program.Trace(Sample{Variables: []float64{at(box[0], k/(n+1)), at(box[1], k%(n+1))}}, nil).Scalar(node); math.IsNaN(v) {
					gap = true
				} else {
					low, high = min(low, v), max(high, v)
				}
			}
			slack := 1e-9*max(-low, high) + 1e-3*(high-low)
			if span := over(node, box).Run(); gap && !span.Gap || span.Low > low+slack || span.High < high-slack {
				t.Fatalf("%s over %v is enclosed in %v, and has %g to %g", term, box, span, low, high)
			}
			least, exact := over(node, box).Extreme(Quest{})
			greatest, _ := over(node, box).Extreme(Quest{Greatest: true})
			smooth := exact && !strings.ContainsAny(term, "/^") && !slices.ContainsFunc([]string{"if", "tan", "floor", "ceil", "sign", "l"}, func(s string) bool { return strings.Contains(term, s) })
			if gap != math.IsNaN(least) || least > low+slack || greatest < high-slack || smooth && least < low-0.1*(high-low) {
				t.Fatalf("%s over %v has the extremes %g and %g, and on a grid %g and %g", term, box, least, greatest, low, high)
			}
		}
	}
}

func TestTheSignOfAMargin(t *testing.T) {
	unit := [2]Span{{High: 1}, {High: 1}}
	for source, want := range map[string][2]bool{ // whether it holds somewhere, and everywhere
		"x*(1 - x) >= 0.2501": {}, "x*(1 - x) >= 0.2499": {true}, "x*(1 - x) <= 0.2501": {true, true},
		"x + y >= 2": {true}, "x + y > 2": {}, "x + y >= 0": {true, true}, "x + y > 0": {true},
		"x < 0.3 and x > 0.6": {}, "x < 0.6 or x > 0.3": {true, true}, "hypot(x - 0.31, y - 0.77) < 1e-4": {true},
	} {
		least, _ := over(onPlane(t, source), unit).Extreme(Quest{OnlySign: true})
		greatest, _ := over(onPlane(t, source), unit).Extreme(Quest{OnlySign: true, Greatest: true})
		if got := [2]bool{least <= 0, greatest <= 0}; got != want {
			t.Errorf("%s has margins from %g to %g", source, least, greatest)
		}
	}
}
