package document_test

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/problem"
)

const normal = `{"distribution": "normal", "mean": 0, "std": 1}`

// withVariable returns a problem whose one variable is given.
func withVariable(x string) string { return `{"failure": "x > 3", "variables": {"x": ` + x + `}}` }

// withKeys returns a sound problem of x, y and z, with further keys.
func withKeys(keys string) string {
	return fmt.Sprintf(`{"failure": "x > 3", "variables": {"x": %[1]s, "y": %[1]s, "z": %[1]s}, %s}`, normal, keys)
}

// members returns n members of an object, numbered from 0.
func members(n int, format string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = strings.ReplaceAll(format, "#", fmt.Sprint(i))
	}
	return strings.Join(parts, ", ")
}

func faultsOf(t *testing.T, source string) document.Faults {
	t.Helper()
	_, err := document.Parse([]byte(source), document.Options{})
	faults, ok := errors.AsType[document.Faults](err)
	if !ok {
		t.Fatalf("%.200s: got %v, want faults", source, err)
	}
	return faults
}

func TestEachFaultIsNamedOnceAtItsPlace(t *testing.T) {
	for _, test := range []struct{ source, pointer, mentions string }{
		{`[]`, "", "a problem must be an object, not a list"},
		{`{}`, "/failure", `add it, as in "failure": "load >= capacity"`},
		{`{"failure": []}`, "/failure", "at least one condition"},
		{`{"failure": true}`, "/failure", "must be a condition in quotes"},
		{`{"failure": ["1 > 0", "3 - 1"]}`, "/failure/1", `write "3 - 1 <= 0"`},
		{`{"failure": "stres > 3", "define": {"stress": 1}}`, "/failure", "unknown name stres; did you mean stress?"},
		{`{"failure": "e^2 > 3"}`, "/failure", "write exp(x)"},
		{`{"failure": "load > 3"}`, "/failure", "declare it under variables"},
		{`{"failure": "1 > 0", "failure": "1 > 2"}`, "/failure", "repeated on line 1"},
		{`{"failure": "x > 0", "variables": []}`, "/variables", "must be an object"},
		{withKeys(`"Name": "a"`), "/Name", "did you mean name?"},
		{withKeys(`"name": 7`), "/name", "name must be text in quotes, not 7"},

		{withVariable(`3`), "/variables/x", "x must be an object, not 3"},
		{withVariable(`{"mean": 0, "std": 1}`), "/variables/x/distribution", "missing"},
		{withVariable(`{"distribution": "gumble", "mean": 0, "std": 1}`), "/variables/x/distribution", "did you mean gumbel?"},
		{withVariable(`{"distribution": "normal", "mean": 0, "sdt": 1}`), "/variables/x/sdt", "normal has no field sdt; did you mean std?"},
		{withVariable(`{"distribution": "normal", "mean": 0}`), "/variables/x/std", "normal takes mean and std, or mean and cov"},
		{withVariable(`{"distribution": "normal", "mean": 1, "std": 1, "cov": 1}`), "/variables/x", "cov, mean and std do not go together"},
		{withVariable(`{"distribution": "normal", "mean": 0, "std": 1, "std": 2}`), "/variables/x/std", "repeated"},
		{withVariable(`{"distribution": "normal", "mean": 0, "std": [-1, 2]}`), "/variables/x/std", "std must be positive, but is -1 at x.std = -1"},
		{withVariable(`{"distribution": "normal", "mean": [1, -1], "std": 1}`), "/variables/x/mean", "reversed; write [-1, 1]"},
		{withVariable(`{"distribution": "normal", "mean": [1, 2, 3], "std": 1}`), "/variables/x/mean", "two numbers"},
		{withVariable(`{"distribution": "normal", "mean": [0, "1/0"], "std": 1}`), "/variables/x/mean", "finite"},
		{withVariable(`{"distribution": "normal", "mean": 1e999, "std": 1}`), "/variables/x/mean", "too large"},
		{withVariable(`{"distribution": "normal", "mean": "1,5", "std": 1}`), "/variables/x/mean", "decimals with a point"},
		{withVariable(`{"distribution": "normal", "mean": "x", "std": 1}`), "/variables/x/mean", "uses the variable x"},
		{withVariable(`{"distribution": "normal", "mean": "1 > 0", "std": 1}`), "/variables/x/mean", "not a condition"},
		{withVariable(`{"distribution": "normal", "mean": [-1, 2], "cov": 0.1}`), "/variables/x/cov", "where the mean is 0"},
		{withVariable(`{"distribution": "uniform", "lower": [0, 2], "upper": [1, 4]}`), "/variables/x/lower", "at x.lower = 2, x.upper = 1"},
		{withVariable(`{"distribution": "exponential", "rate": 1, "truncate": {"lower": [0, 1]}}`), "/variables/x/truncate/lower", "declare it under parameters"},
		{withVariable(`{"distribution": "exponential", "rate": 1, "truncate": {"upper": -1}}`), "/variables/x/truncate", "no probability"},
		{withVariable(`{"distribution": "exponential", "rate": 1, "truncate": {"min": 1}}`), "/variables/x/truncate/min", "lower or upper"},

		{withKeys(`"parameters": {"x": {"interval": [0, 1]}}`), "/variables/x", "already taken by /parameters/x"},
		{withKeys(`"parameters": {"k": [0, 1]}`), "/parameters/k", "must be an object"},
		{withKeys(`"parameters": {"k": {}}`), "/parameters/k/interval", "missing"},
		{withKeys(`"parameters": {"k": {"interval": [0, "k"]}}`), "/parameters/k/interval/1", "must be constants"},
		{withKeys(`"define": {"a/b~": 1}`), "/define/a~1b~0", "cannot be a name"},
		{withKeys(`"define": {"\u00b5": 1, "\u03bc": 2}`), "/define/\u03bc", "already taken"},
		{withKeys(`"define": {"a": "b + x", "b": "c", "c": "2*a", "d": "a"}`), "/define/a", "circular: a → b → c → a"},
		{withKeys(`"define": {"a": "x +", "b": "a"}`), "/define/a", "ends where"},
		{withKeys(`"define": {"a": null}`), "/define/a", "not null"},

		{withKeys(`"correlations": [{"between": ["x", "y"], "rho": 1}]`), "/correlations/0/rho", "strictly between -1 and 1"},
		{withKeys(`"correlations": [{"between": ["x", "Y"], "rho": 0.5}]`), "/correlations/0/between/1", "did you mean y?"},
		{withKeys(`"correlations": [{"between": ["x"], "rho": 0.5}]`), "/correlations/0/between", "exactly 2"},
		{withKeys(`"correlations": [{"between": ["x", "x"], "rho": 0.5}]`), "/correlations/0/between", "twice"},
		{withKeys(`"correlations": [{"between": ["x", "y"]}]`), "/correlations/0/rho", "missing"},
		{withKeys(`"correlations": [{"between": ["x", "y"], "rho": 0}, {"between": ["y", "x"], "rho": 0}]`), "/correlations/1/between", "already correlated"},
		{
			withKeys(`"parameters": {"r": {"interval": [0, 0.9]}}, "correlations": [{"between": ["x", "y"], "rho": "r"}, {"between": ["y", "z"], "rho": "r"}]`),
			"/correlations", "not positive definite at r = 0.9",
		},

		{withKeys(`"analysis": {"target_cov": 5}`), "/analysis/target_cov", "must be at most 1, but is 5"},
		{withKeys(`"analysis": {"samples": 0}`), "/analysis/samples", "at least 1"},
		{withKeys(`"analysis": {"samples": 2.5}`), "/analysis/samples", "whole number"},
		{withKeys(`"analysis": {"seed": 1e30}`), "/analysis/seed", "too large"},
		{withKeys(`"analysis": {"seed": "1"}`), "/analysis/seed", "plain number"},
		{withKeys(`"analysis": {"alpha_levels": [0, 2]}`), "/analysis/alpha_levels/1", "at most 1"},

		{strings.Repeat(" ", document.MaxBytes+1), "", "larger than 4 MiB"},
		{`{"name": ` + strings.Repeat("[", 1e6), "/name" + strings.Repeat("/0", 32), "nested more than 32"},
		{`[` + strings.Repeat("0,", 1e6) + `0]`, "/249999", "more than 250000 values"},
		{`{"` + strings.Repeat("k", 201) + `": 1}`, "", "longer than 200"},
		{withKeys(`"name": "` + strings.Repeat("σ", 501) + `"`), "/name", "more than 500 characters"},
		{`{"failure": "1 > 0", "variables": {` + members(1001, `"x#": `+normal) + `}}`, "/variables", "more than 1000 entries"},
		{withKeys(`"parameters": {` + members(257, `"k#": {"interval": [0, 1]}`) + `}`), "/parameters", "limit is 256"},
		{withKeys(`"define": {` + members(3, `"d#": "`+strings.Repeat("x+", 20_000)+`#"`+`, "e#": "#`+strings.Repeat("*y", 20_000)+`"`) + `}`), "/define/e1", "50000 distinct operations"},
	} {
		faults := faultsOf(t, test.source)
		if len(faults) != 1 || faults[0].Pointer != test.pointer || !strings.Contains(faults[0].Message, test.mentions) {
			t.Errorf("%.150s:\n got %.300v\nwant %s: %s", test.source, faults, test.pointer, test.mentions)
		}
	}
}

func TestAllFaultsComeAtOnce(t *testing.T) {
	var pointers []string
	for _, fault := range faultsOf(t, `{
		"title": "a",
		"parameters": {"k": {"interval": [2, 1]}},
		"variables": {"x": {"distribution": "normal", "mean": 0, "std": -1}, "y": {"distribution": "norml"}},
		"define": {"d": "x*"},
		"failure": "d + y + k + p > q",
		"analysis": {"points": 0}}`) {
		pointers = append(pointers, fault.Pointer)
	}
	slices.Sort(pointers)
	want := []string{"/analysis/points", "/define/d", "/failure", "/failure", "/parameters/k/interval", "/title", "/variables/x/std", "/variables/y/distribution"}
	if !slices.Equal(pointers, want) {
		t.Errorf("got %v", pointers)
	}
	if faults := faultsOf(t, withKeys(members(5000, `"k#": 1`))); len(faults) != 201 {
		t.Errorf("a flood of faults gives %d", len(faults))
	}
}

func TestSyntaxErrors(t *testing.T) {
	for source, want := range map[string]string{
		"":                               "line 1, column 1: the document is empty",
		"{\r\n \"σ\": 1,\r\n}":           "line 3, column 1: unexpected '}' looking for beginning of object key string; remove the comma",
		"{\r \"σσ\": 1 \"b\": 2}":        "line 2, column 10: unexpected '\"' after object key:value pair; a comma or a colon",
		`{"a": 1,5}`:                     "column 9: unexpected '5' looking for beginning of object key string; write decimals with a point",
		`{“a”: 1}`:                       "column 2: unexpected '“' looking for beginning of object key string; JSON takes straight",
		`{"a": NaN}`:                     "column 7: unexpected 'N' looking for beginning of value",
		`{"a": tru}`:                     "column 10: unexpected '}' in literal true",
		"{// note\n}":                    "JSON has no comments",
		`{"a": {"b": 1}`:                 "column 15: the JSON ends too soon",
		`{} {}`:                          "column 4: unexpected '{' after top-level value",
		"@problem.json":                  "--data-binary",
		"{\n\"name\": \"Tr\xe4ger\"\n}":  "line 2, column 12: the byte 0xE4 is not UTF-8",
		"{\"name\": \"two\nlines\"}":     "line 1, column 14: unexpected '\\n' in string literal",
		"\xff\xfe{\x00\n\x00]\x00\n\x00": "line 2, column 1: unexpected ']'",
	} {
		_, err := document.Parse([]byte(source), document.Options{})
		if _, ok := errors.AsType[*document.SyntaxError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", source, err, want)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const text = "{\r\n\t\"name\": \"Träger 🌉\", \"description\": null, \"failure\": \"σ ≥ 3\",\r\n" +
		"\t\"variables\": {\"σ\": {\"distribution\": \" Gumbel-Max\", \"mean\": [1, \"2*half\"], \"std\": \"1\", \"unit\": \"MPa\"}},\r\n" +
		"\t\"define\": {\"half\": 1.0}, \"analysis\": {\"estimator\": \"Monte Carlo\", \"samples\": 1e4, \"seed\": 9007199254740993}\r\n}\r\n"
	for name, encoding := range map[string]encoding.Encoding{
		"UTF-8":              unicode.UTF8,
		"UTF-8 with mark":    unicode.UTF8BOM,
		"UTF-16LE with mark": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE with mark": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE":           unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":           unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE with mark": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE":           utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	} {
		saved, err := encoding.NewEncoder().Bytes([]byte(text))
		if err != nil {
			t.Fatal(err)
		}
		p, err := document.Parse(saved, document.Options{})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		analysis := document.Analysis{Estimator: "monte_carlo", Samples: new(int64(10_000)), Seed: new(int64(9007199254740993))}
		if p.Name != "Träger 🌉" || string(p.Text) != text || !reflect.DeepEqual(p.Analysis, analysis) ||
			!slices.Equal(p.Parameters, []problem.Parameter{{Name: "σ.mean", Unit: "MPa", Lower: 1, Upper: 2}}) {
			t.Errorf("%s: got %+v", name, p)
		}
	}
}

func TestUsersNamesHideBuiltInOnes(t *testing.T) {
	p, err := document.Parse([]byte(`{"failure": "1 > 0", "define": {"pi": 3, "max": 4, "OR": 5}, "parameters": {"k": {"interval": ["pi", "max(max, OR)"]}}}`), document.Options{})
	if err != nil || p.Parameters[0].Lower != 3 || p.Parameters[0].Upper != 5 {
		t.Errorf("got %+v, %v", p, err)
	}
}

func FuzzParse(f *testing.F) {
	example, err := os.ReadFile("../../examples/tie-rod.json")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(example)
	f.Add([]byte(withKeys(`"correlations": [{"between": ["x", "y"], "rho": "r"}], "parameters": {"r": {"interval": [0, 0.5]}}, "analysis": {"seed": 2, "alpha_levels": [1]}`)))
	f.Add([]byte(withVariable(`{"distribution": "beta", "alpha": [1, 2], "beta": 3, "truncate": {"lower": 0.1, "upper": "0.9"}}`)))
	f.Add([]byte(withVariable(`{"distribution": "gamma", "shape": 2e5, "scale": 1e-3, "truncate": {"lower": 199}}`)))
	for _, model := range []string{oscillator, building, modal, matrices, equations} {
		f.Add([]byte(shaken(model, `"duration": 20`, `"duration": 0.2`)))
	}
	f.Add([]byte(shaken(oscillator, `"duration": 20`, `"duration": 0.2`, quake,
		`{"type": "spectrum", "omega": [0, "p", 50], "density": [1, 2, 0], "envelope": {"type": "formula", "formula": "min(time, p)"}}`)))
	f.Add([]byte(shaken(plate, quake, field)))
	f.Add([]byte(withVariable(`{"distribution": "pbox", "envelope": [{"distribution": "weibull", "mean": [1, 2], "cov": 0.1, "truncate": {"upper": 9}}]}`)))
	f.Add([]byte(withVariable(`{"distribution": "pbox", "data": [1, 2, 4], "support": [0, 9], "confidence": 0.9, "fit": "normal"}`)))
	f.Add([]byte(withVariable(`{"distribution": "evidence", "focal": [{"interval": [0, 1], "mass": 0.5}, {"interval": [0, 4], "mass": "1/2"}]}`)))
	f.Add([]byte(withKeys(`"parameters": {"a": {"fuzzy": [0, 1, 2]}}, "analysis": {"moments": ["a*x"], "moment_order": 3}`)))
	f.Add([]byte("# a rod\nfailure: x > 3\n"))
	f.Add([]byte(withKeys(`"parameters": {"a": {"interval": [1, 9], "unit": "deg"}}, "define": {"d": "tan(45 + a/2)*max(0,95*y)"}`)))
	f.Add([]byte("\xff\xfe{\x00}\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := document.Parse(data, document.Options{Files: files})
		document.Sketch(data)
		if light, _ := document.Distributions(data); err == nil && (len(light.Parameters) != len(p.Parameters) || len(light.Factors) > len(p.Factors)) {
			t.Errorf("the distributions alone have the parameters %v, not %v", light.Parameters, p.Parameters)
		}
		_, unreadable := errors.AsType[*document.SyntaxError](err)
		faults, _ := errors.AsType[document.Faults](err)
		switch {
		case unreadable || len(faults) > 0:
		case err != nil || p.Failure == nil:
			t.Fatalf("neither a problem nor a fault: %v", err)
		default:
			if _, err := document.Parse(p.Text, document.Options{Files: files}); err != nil {
				t.Fatalf("the stored text does not read back: %v", err)
			}
		}
	})
}
