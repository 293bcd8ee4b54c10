package formula_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

type scope map[string]*formula.Node

func (s scope) Lookup(name string) (*formula.Node, bool) {
	n, ok := s[name]
	return n, ok
}

func (scope) Hint(string) string { return "" }

var levels = []formula.Dependence{formula.OnNothing, formula.OnParameters, formula.OnVariables}

// build reads a formula of x and y, which are constants, parameters or variables.
func build(source string, kinds [2]formula.Dependence, values []float64) (*formula.Graph, *formula.Node, error) {
	expr, err := formula.Parse(source)
	if err != nil {
		return nil, nil, err
	}
	graph, names := formula.NewGraph(), scope{}
	for i, name := range []string{"x", "y"} {
		if names[name] = graph.Input(kinds[i], i); kinds[i] == formula.OnNothing {
			names[name] = graph.Constant(values[i])
		}
	}
	names["σ₁"], names["μ"], names["é"] = names["x"], names["x"], names["y"]
	node, faults := graph.Build(expr, names)
	if faults != nil {
		return nil, nil, faults[0]
	}
	return graph, node, nil
}

func run(node *formula.Node, values []float64) float64 {
	program, block, out := formula.Compile(node), vec.NewBlock(2).Resized(5), make([]float64, 5)
	vec.Fill(block.Column(0), values[0])
	vec.Fill(block.Column(1), values[1])
	program.Bind(values).Eval(0, out, block, program.Scratch())
	return out[4]
}

func same(a, b float64) bool {
	return a == b || math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) <= 1e-9*max(1, math.Abs(b))
}

// evaluate returns the value at (x, y), which must not depend on what kind of input each is.
func evaluate(t *testing.T, source string, values ...float64) float64 {
	t.Helper()
	var results []float64
	for i := range 9 {
		_, node, err := build(source, [2]formula.Dependence{levels[i%3], levels[i/3]}, values)
		if err != nil {
			t.Fatalf("%s: %v", source, err)
		}
		if results = append(results, run(node, values)); !same(results[i], results[0]) {
			t.Fatalf("%s: the ways of evaluating give %v", source, results)
		}
	}
	return results[0]
}

func TestNumbers(t *testing.T) {
	for source, want := range map[string]float64{
		"1 + x*y - 4/x": 5, "x - y - 1": -2, "12/x/y": 2, "-x^2": -4, "x^y^2": 512, "x**-y": 0.125, "--x": 2, "+x": 2,
		"(-x)^3": -8, "x^0": 1, "4^1.5": 8, "x^2.5": math.Pow(2, 2.5), "y^-0.5": 1 / math.Sqrt(3), "x^7": 128,
		"1.5e1 + .5 + 2. + 1E-1 + 1e−1": 17.7, "2*pi": 2 * math.Pi, "π": math.Pi,
		"σ₁² × 2 − 1": 7, "x⁻¹": 0.5, "x¹⁰": 1024, "-x²": -4, "x·y ÷ 4": 1.5, "√(x + 2)": 2, "x\u00a0+\u200b\r\ny": 5,
		"\u00b5 + e\u0301": 5, "SQRT(x) * Max(x, y)": 3 * math.Sqrt2,
		"abs(x - y)": 1, "exp(x)": math.Exp(2), "log(x) + ln(y)": math.Log(6), "log10(50*x)": 2,
		"sin(x) + 2*cos(x) + 4*tan(x)":    math.Sin(2) + 2*math.Cos(2) + 4*math.Tan(2),
		"asin(1/x) + 3*acos(1/x)":         math.Pi/6 + math.Pi,
		"atan(x) + 2*atan2(x, -y)":        math.Atan(2) + 2*math.Atan2(2, -3),
		"sinh(x) + 2*cosh(x) + 4*tanh(x)": math.Sinh(2) + 2*math.Cosh(2) + 4*math.Tanh(2),
		"erf(x)":                          math.Erf(2), "sign(x - y) + sign(x - 2)": -1, "floor(y/x) + 10*ceil(y/x)": 21,
		"hypot(x, y, 6)": 7, "min(y, x, 5)": 2, "max(x)": 2, "mean(x, y, 7)": 4,
		"if(x < y, 1, 2)": 1, "if(x > 2, 1, 2)": 2, "if(x > 0, y, sqrt(-x))": 3,
		"if(sqrt(-x) > 0, 1, 2)": math.NaN(), "if(sqrt(-x) > 0, y, 3)": 3, "min(sqrt(-x), 1)": math.NaN(), "sign(log(-x))": math.NaN(),
	} {
		if got := evaluate(t, source, 2, 3); !same(got, want) {
			t.Errorf("%s = %v, want %v", source, got, want)
		}
	}
}

func TestConditions(t *testing.T) {
	for want, sources := range map[string][]string{
		"true": {
			"x <= 2", "x >= 2", "x < y", "x == 2", "x != y", "x ≤ y", "y ≥ x", "1 < x < y", "not(x > 2)",
			"x > 1 or y > 9 and x > 9", "x > 1 AND y > 1", "x > 1 or sqrt(-x) > 0", "sqrt(-x) > 0 or x > 1",
			"if(x > 1, y > 1, y < 1)", "1/(x - 2) > 5",
		},
		"false": {
			"x < 2", "x > 2", "x != 2", "x == y", "1 < y < x", "not(x <= 2)", "(x > 1 or y > 9) and x > 9",
			"x < 1 and sqrt(-x) > 0", "sqrt(-x) > 0 and x < 1",
		},
		"undefined": {"sqrt(-x) > 0", "x < 1 or sqrt(-x) > 0", "x > 1 and log(-x) > 0", "not(asin(x) > 0)"},
	} {
		for _, source := range sources {
			margin := evaluate(t, source, 2, 3)
			if outcome := map[string]bool{"true": margin <= 0, "false": margin > 0, "undefined": math.IsNaN(margin)}; !outcome[want] {
				t.Errorf("%s has the margin %v, want it %s", source, margin, want)
			}
		}
	}
}

func TestFaults(t *testing.T) {
	for source, want := range map[string]string{
		"":                  "ends where a number or a name should follow (at character 1)",
		"x +* y":            "expected a number or a name, not * (at character 4)",
		"7//2":              "not / (at character 3)",
		"(x + y":            "closing bracket is missing (at character 7)",
		"x)":                "no opening one (at character 2)",
		"2x":                "write a product with * (at character 2)",
		"x(y)":              "unknown function x; write a product with *",
		"σ₁ > 3,5":          "decimals with a point, and thousands without a separator (at character 7)",
		"x = 3":             "compare with <= or >=",
		"pow(x, 2)":         "a^b",
		"not x > 3":         "write not(…)",
		"1.2.3":             "1.2.3 is not a number",
		"1e999":             "1e999 is not a number",
		"x # y":             "unexpected character '#'",
		"z + 1":             "unknown name z (at character 1)",
		"sqrt + 1":          "sqrt is a function",
		"sqr(x)":            "did you mean sqrt?",
		"sqrt(x, y)":        "takes one argument, not 2",
		"max()":             "takes 1 or more arguments",
		"x and y > 0":       "and needs a condition",
		"(x > 0)*2":         "* needs a number",
		"if(x, 1, 2)":       "if needs a condition",
		"if(x>0, 1, y > 2)": "if needs a number",

		strings.Repeat("(", 5000):           "nested more than 200 deep",
		strings.Repeat("-", 5000):           "nested more than 200 deep",
		strings.Repeat("x+", 30_000) + "x":  "the limit is 50000",
		strings.Repeat("2^", 1000) + "x":    "nested more than 200 deep",
		strings.Repeat("abs(", 1000) + "x)": "nested more than 200 deep",
	} {
		_, _, err := build(source, [2]formula.Dependence{formula.OnVariables, formula.OnVariables}, nil)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", source, err, want)
		}
	}
}

// randomFormula returns a formula, with many repeated parts, and its value.
func randomFormula(rng *rand.Rand, depth int, x, y float64) (string, float64) {
	if depth == 0 {
		i := rng.IntN(4)
		return []string{"x", "y", "2", "0.5"}[i], []float64{x, y, 2, 0.5}[i]
	}
	s, a := randomFormula(rng, depth-1, x, y)
	r, b := randomFormula(rng, rng.IntN(depth), x, y)
	i := rng.IntN(7)
	return fmt.Sprintf([]string{
			"(%s + %s)", "(%s - %s)", "(%s*%s)", "(%s/(1 + %s^2))", "max(%s, sin(%s))", "(%[1]s - %[2]s*%[1]s)", "if(%[1]s < %[2]s + 0.123, %[1]s, 1)",
		}[i], s, r), []float64{
			a + b, a - b, a * b, a / (1 + b*b), max(a, math.Sin(b)), a - b*a, map[bool]float64{true: a, false: 1}[a < b+0.123],
		}[i]
}

func TestRandomFormulasAgreeWithGo(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		x, y := rng.NormFloat64(), rng.NormFloat64()
		source, want := randomFormula(rng, 5, x, y)
		if got := evaluate(t, source, x, y); !same(got, want) {
			t.Fatalf("%s at (%g, %g) is %v, want %v", source, x, y, got, want)
		}
	}
}

func TestEvalDoesNotAllocate(t *testing.T) {
	_, node, err := build("max(x, 1)/y + exp(x)^3 >= if(x > y, 2, sin(x))", [2]formula.Dependence{formula.OnVariables, formula.OnParameters}, nil)
	if err != nil {
		t.Fatal(err)
	}
	program := formula.Compile(node)
	bound, block, scratch, out := program.Bind([]float64{0, 1}), vec.NewBlock(1), program.Scratch(), make([]float64, vec.BlockSize)
	if count := testing.AllocsPerRun(10, func() { bound.Eval(0, out, block, scratch) }); count != 0 {
		t.Errorf("%v allocations", count)
	}
}

func TestSurfaces(t *testing.T) {
	at := []float64{2, 30}
	for source, want := range map[string][]float64{
		"sqrt(x^2 + y^2) >= 5":           nil,
		"x >= 3 or y >= 4":               {1, -26},
		"10*max(x, y) >= 1":              {-19, -299},
		"abs(x) >= 3":                    {1, 5},
		"(x >= 3 or y >= 4) and x >= -1": {1, -3, 1, -26, -3},
		"if(x >= 4, -1, 1) <= 0":         {2},
		"floor(x) >= 5":                  {3, 4},
		"1/(x - 5) + 1/y^2 >= 1":         {-3},
		"log(x - 9) <= y":                {-7},
	} {
		graph, node, err := build(source, [2]formula.Dependence{formula.OnVariables, formula.OnVariables}, nil)
		if err != nil {
			t.Fatal(err)
		}
		var got []float64
		surfaces, _ := graph.Surfaces(node)
		for _, surface := range surfaces {
			got = append(got, run(surface, at))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: the surfaces have the values %v, want %v", source, got, want)
		}
	}
}

func FuzzFormula(f *testing.F) {
	for _, seed := range []string{"x + 1 > y", "σ₁² × 2 − 1 ≥ 17", "if(x<y<3, abs(x)^-1.5, max(1e3, y))", "not(x == 1) or sqrt(y) != 2", "((x", "max(0,95*x) > 1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		if text, column, found := formula.DecimalComma(source); found && !strings.HasPrefix(string([]rune(source)[column-1:]), text) {
			t.Errorf("%s is not at character %d", text, column)
		}
		graph, node, err := build(source, [2]formula.Dependence{formula.OnVariables, formula.OnParameters}, nil)
		if err != nil {
			if fault, ok := errors.AsType[*formula.Error](err); !ok || fault.Column < 1 || fault.Column > len([]rune(source))+1 {
				t.Fatalf("the fault %v has no place in the formula", err)
			}
			return
		}
		surfaces, _ := graph.Surfaces(node)
		for _, n := range append(surfaces, node) {
			run(n, []float64{2, 3})
		}
	})
}
