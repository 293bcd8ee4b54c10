package formula

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/interval"
)

// everyOperation returns a formula of x and y for each function and operator, with $ for each argument.
func everyOperation() []string {
	forms := []string{
		"$ + $", "$ - $", "$*$", "$/$", "$^$", "$^2", "$^3", "$^-2", "$^65", "$^-66", "$^0.3", "$^-0.7", "$^0", "2^$", "if($ > $, $, $)", "if($ <= $, 1, 0)",
		"if($ == $, 1, 2)", "if($ != 1, $, 2)", "if($ < 0 or $ >= 1, $, 1)", "if($ < $ and not($ > 1), -1, $)",
		"if(x > 0, sqrt(x), $)", "if(x <= y, sqrt(y - x), log(x - y) + $)", "if(x >= 1 or x < -1, $, asin(x))", "if(y > 0 and $/y > 1, 1, $)", "if(x <= 1 or log(x) < $, 1, 2)",
	}
	for _, name := range slices.Sorted(maps.Keys(functions)) {
		if f := functions[name]; name != "if" && name != "not" {
			forms = append(forms, name+[]string{1: "($)", "($, $)"}[max(f.least, 2-f.most)])
		}
	}
	return forms
}

// filled puts further formulas, down to some depth, in the places of a form's arguments.
func filled(random *rand.Rand, forms []string, form string, depth int) string {
	for strings.Contains(form, "$") {
		argument := []string{"x", "y", "x*y", "y - x", "1", "0.7*x"}[random.IntN(6)]
		if depth > 0 && random.IntN(2) == 0 {
			argument = filled(random, forms, forms[random.IntN(len(forms))], depth-1)
		}
		form = strings.Replace(form, "$", "("+argument+")", 1)
	}
	return form
}

// randomSide returns a side that may be a point, thin or wide, and often ends where functions jump or turn.
func randomSide(random *rand.Rand) interval.Interval {
	end := func() float64 {
		x := 6*random.Float64() - 3
		return []float64{x, x, x / 3, math.Round(x), math.Round(x) * math.Pi / 2}[random.IntN(5)]
	}
	a := end()
	return interval.Point(a).Hull(interval.Point([]float64{a, a + 1e-9, a + 0.01, a - 0.2, end()}[random.IntN(5)]))
}

// checkEnclosures holds plain and tightened enclosures against points of random boxes. It returns how many boxes
// had an enclosure.
func checkEnclosures(t *testing.T, random *rand.Rand, source string) (known int) {
	t.Helper()
	const lanes, grid = 23, 5
	graph, node := graphOnPlane(t, source)
	program, blocks := CompileSeries(node), CompileEnclosure(graph.Guarded(node), func(*Node) bool { return false }).Blocks(lanes)
	boxes, results := interval.NewBlocks(2, lanes), interval.NewBlocks(3, lanes)
	for lane := range lanes {
		boxes[0].Set(lane, randomSide(random))
		boxes[1].Set(lane, randomSide(random))
	}
	for i, enclose := range []func() interval.Block{blocks.Run, func() interval.Block { return blocks.Tighten(false) }, func() interval.Block { return blocks.Tighten(true) }} {
		for j, leaf := range blocks.Leaves {
			if leaf.leaf == OnVariables {
				blocks.Leaf(j).Copy(boxes[leaf.value])
			}
		}
		results[i].Copy(enclose())
	}
	for lane := range lanes {
		plain, least, greatest := results[0].At(lane), results[1].At(lane), results[2].At(lane)
		if plain.Known() != least.Known() || plain.Known() != greatest.Known() || math.IsNaN(plain.Low) != math.IsNaN(plain.High) {
			t.Fatalf("%s over %v and %v: %v, %v and %v", source, boxes[0].At(lane), boxes[1].At(lane), plain, least, greatest)
		}
		if !plain.Known() {
			continue
		}
		known++
		for k := range grid * grid {
			at := func(s interval.Interval, i int) float64 { return min(s.High, s.Low+s.Width()*float64(i)/(grid-1)) }
			point := []float64{at(boxes[0].At(lane), k/grid), at(boxes[1].At(lane), k%grid)}
			v := program.Trace(Sample{Variables: point}, nil).Scalar(node)
			overflowed := math.IsNaN(v) && strings.ContainsAny(source, "^h") && !isFinite(blocks, lane)
			// A tightened end holds the true value, which the value of a sample misses by its rounding.
			rounding := 1e-13 * (1 + math.Abs(v))
			if !overflowed && (!plain.Holds(v) || v < least.Low-rounding || v > greatest.High+rounding) {
				t.Fatalf("%s is %g at %v, but over %v and %v it has %v, from %v to %v", source, v, point, boxes[0].At(lane), boxes[1].At(lane), plain, least, greatest)
			}
		}
	}
	return known
}

func isFinite(blocks *SpanBlocks, lane int) bool {
	return !slices.ContainsFunc(blocks.values, func(b interval.Block) bool { return math.IsInf(b.At(lane).Size(), 1) })
}

func TestEnclosuresHoldEveryPointInside(t *testing.T) {
	t.Parallel()
	random, forms := rand.New(rand.NewPCG(3, 4)), everyOperation()
	for _, form := range forms {
		known := 0
		for trial := range 60 {
			source := filled(random, forms, form, trial%3)
			if trial%2 == 0 { // so that the size of the slope matters, and not only its sign
				source += " - 0.7*x + 0.4*y*y"
			}
			known += checkEnclosures(t, random, source)
		}
		if known < 200 {
			t.Errorf("%s has an enclosure on only %d boxes", form, known)
		}
	}
}

func FuzzEnclosures(f *testing.F) {
	f.Add(uint64(1))
	forms := everyOperation()
	f.Fuzz(func(t *testing.T, seed uint64) {
		random := rand.New(rand.NewPCG(seed, 0))
		checkEnclosures(t, random, filled(random, forms, forms[random.IntN(len(forms))], 3))
	})
}

func TestTightenedEnclosuresAreTight(t *testing.T) {
	t.Parallel()
	for source, want := range map[string]interval.Interval{
		"x*(4 - x) - x*y/10":                    {Low: 2.8, High: 3.6}, // monotone, and so exact
		"if(x > 0, 1, 0) + if(y > 0, 1, 0) - 2": {},                    // whole numbers are not rounded
	} {
		blocks := CompileEnclosure(onPlane(t, source), func(*Node) bool { return false }).Blocks(1)
		tighten := func(greatest bool) interval.Interval {
			for j, leaf := range blocks.Leaves {
				if leaf.leaf == OnVariables {
					blocks.Leaf(j).Fill([]interval.Interval{{Low: 1, High: 1.5}, {Low: 1, High: 2}}[leaf.value])
				}
			}
			return blocks.Tighten(greatest).At(0)
		}
		if low, high := tighten(false).Low, tighten(true).High; math.Abs(low-want.Low)+math.Abs(high-want.High) > 1e-14*want.High {
			t.Errorf("%s lies from %.17g to %.17g, want %v", source, low, high, want)
		}
	}
}
