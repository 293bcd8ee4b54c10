package web

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/solve"
)

func solved(t *testing.T, document string) *solve.Result {
	t.Helper()
	task, err := solve.Prepare([]byte(document), nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	result, err := task.Run(t.Context(), new(budget.Gauge))
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func stored(t *testing.T, text string) (result *solve.Result) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &result); err != nil {
		t.Fatal(err)
	}
	return result
}

// broken finds what a missing number or a refused value leaves in a template's output.
var broken = regexp.MustCompile(`NaN|± –|\bInf\b|ZgotmplZ|<nil>|&lt;nil|%!|="-[\d.]+%"|\sstyle=|<script`)

// shown returns the report and the page's fragment, once both have what is wanted and nothing broken.
func shown(t *testing.T, document string, r *solve.Result, want ...string) (report, fragment string) {
	t.Helper()
	both := mapped([]func() ([]byte, error){
		func() ([]byte, error) { return Report([]byte(document), r, "") },
		func() ([]byte, error) { return Fragment([]byte(document), r) },
	}, func(render func() ([]byte, error)) string {
		markup, err := render()
		if err != nil {
			t.Fatal(err)
		}
		if at := broken.FindIndex(markup); at != nil {
			t.Errorf("it has %s", markup[max(0, at[0]-80):at[1]])
		}
		contains(t, string(markup), want...)
		return string(markup)
	})
	return both[0], both[1]
}

func contains(t *testing.T, text string, want ...string) {
	t.Helper()
	for _, part := range want {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing", part)
		}
	}
}

const (
	standard = `"x": {"distribution": "normal", "mean": 0, "std": 1}`
	box      = `{"distribution": "pbox", "unit": "kPa", "envelope": [{"distribution": "normal", "mean": [0, 1], "std": 1}]}`
	quake    = `"processes": {"q": {"type": "kanai_tajimi", "s0": "s", "soil": "firm"}}, "parameters": {"s": {"interval": [0.01, 0.02]}},
		"model": {"type": "oscillator", "mass": 1, "stiffness": 100, "damping_ratio": 0.05, "ground_acceleration": "q", "time": {"duration": 2, "step": 0.02}}`
)

func TestEveryKindOfResultIsShown(t *testing.T) {
	for name, c := range map[string]struct {
		problem string
		want    []string
	}{
		"precise":    {`"variables": {` + standard + `}, "failure": "x > 3"`, []string{"Estimate", "×10<sup>−3</sup>", "single_point"}},
		"no error":   {`"variables": {` + standard + `}, "failure": "x > 3", "analysis": {"estimator": "form"}`, []string{"1.35×10<sup>−3</sup>", "<dd>none</dd>", "Der Kiureghian"}},
		"certain":    {`"variables": {` + standard + `}, "failure": "x^2 >= 0"`, []string{`<p class="answer">1</p>`}},
		"none found": {`"variables": {` + standard + `}, "failure": "x > 9", "analysis": {"estimator": "monte_carlo", "samples": 1000}`, []string{"below</span>", "No failure was found"}},
		"zero at one end": {
			`"parameters": {"c": {"interval": [0.5, 2]}}, "variables": {"x": {"distribution": "uniform", "lower": 0, "upper": 1}}, "failure": "x > c"`,
			[]string{`<span class="lower">0</span>`, "axis broken", "hollow"},
		},
		"below every float": {quake + `, "failure": "abs(displacement) > 5"`, []string{"</sup> to ", `id="response"`}},
		"dynamic": {
			quake + `, "failure": ["abs(displacement) > 0.1", "abs(velocity) > 1"], "analysis": {"method": "operator_norm"}`,
			[]string{`id="response"`, "The operator norm", "Share of the failures", "Lowest frequencies", "Operator norm theory"},
		},
		"p-box":    {`"variables": {"x": ` + box + `}, "failure": "x > 3"`, []string{"CDF of x", "probability paper", "kPa", "Distribution-free"}},
		"evidence": {`"variables": {"x": {"distribution": "evidence", "focal": [{"interval": [0, 2], "mass": 1}]}}, "failure": "x > 1"`, []string{"each sample free"}},
		"fuzzy":    {`"parameters": {"c": {"fuzzy": [2, 3, 4]}}, "variables": {` + standard + `}, "failure": "x > c"`, []string{"α-cuts", "<td>0.75</td>"}},
		"moments":  {`"variables": {"x": {"distribution": "normal", "mean": [1, 2], "std": 1}}, "analysis": {"moments": ["x"], "moment_order": 3}`, []string{"raw moment 3", "moment_search"}},
		"process": {
			`"processes": {"w": {"type": "field", "kernel": "exponential", "length": 1, "grid": {"length": 1, "points": 8}, "marginal": ` + box + `}},
			"failure": "max(w) > 2", "analysis": {"method": "vertex", "target_cov": 0.3}`, []string{"Sample paths", "edged path1", "autocorrelation"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			document := "{" + c.problem + "}"
			result := solved(t, document)
			report, _ := shown(t, document, result, c.want...)
			if bounded := strings.Contains(report, `id="bounds"`); bounded == (name == "moments") {
				t.Errorf("it shows bounds: %t", bounded)
			}
		})
	}
}

func TestAResultOfTheFirstVersion(t *testing.T) {
	const bound = `{"pf": 0.001, "log10_pf": -3, "cov": null, "ci95": null, "beta": 3.09, "at": {"c": %d, "d": 7}}`
	result := stored(t, `{"method": "probed_search", "estimator": "form+newer", "version": "0.1.0", "seed": 5, "lower": `+fmt.Sprintf(bound, 2)+`, "upper": `+fmt.Sprintf(bound, 4)+`,
		"curves": [{"parameter": "c", "values": [2, 3, 4], "pf": [0.001, null, 0], "cov": [null, null, null]}], "warnings": [{"code": "newer", "message": "Mind."}]}`)
	_, fragment := shown(t, `{"parameters": {"c": {"interval": [2, 4], "unit": "kN"}}}`, result, "2 to 4", "kN", "pfbound 0.1.0", "<code>newer</code>", "Read this result with care")
	contains(t, fragment, "kept no samples")
}

func TestTheReasonStandsInPlaceOfTheSliders(t *testing.T) {
	result := &solve.Result{Parameters: map[string]solve.Parameter{"c": {Interval: [2]float64{0, 1}}}, WhatIf: &solve.WhatIf{Reason: "c enters the model directly"}}
	if _, fragment := shown(t, "{}", result); !strings.Contains(fragment, "c enters the model directly.") || strings.Contains(fragment, "<input") {
		t.Error(fragment)
	}
}

// crowd returns a result in which every text is the given one, with many parameters.
func crowd(text string, count int) *solve.Result {
	b := solve.Bound{PF: 0.01, At: map[string]float64{}, Conditions: []solve.Share{{Condition: text}, {Condition: text}}}
	b.Response = &solve.Response{Output: text, Time: []float64{0, 1}, Std: []float64{0, 1}}
	b.DesignPoints = []solve.DesignPoint{{Importance: map[string]float64{text: 1}}}
	b.CDFs = map[string]solve.CDF{text: {P: []float64{0.5}, X: []float64{1}, Left: []float64{0}, Right: []float64{2}}}
	r := &solve.Result{
		Lower: b, Upper: b, Parameters: map[string]solve.Parameter{}, WhatIf: &solve.WhatIf{Samples: 1000}, Warnings: []solve.Warning{{Code: text, Message: text}},
		Moments: map[string]solve.Moments{text: {}}, Processes: map[string]solve.Process{text: {}},
	}
	for i := range count {
		name := fmt.Sprint(text, i)
		r.Parameters[name] = solve.Parameter{Interval: [2]float64{0, 1}, Unit: text}
		r.Sensitivity = append(r.Sensitivity, solve.Sensitivity{Parameter: name, Reduction: 1 / float64(1+i)})
		r.Curves = append(r.Curves, solve.Curve{Parameter: name, Values: []float64{-1, 1}, PF: []*float64{new(0.01), nil}, Cov: []*float64{new(0.1), nil}})
	}
	return r
}

func TestUsersTextStaysText(t *testing.T) {
	const hostile = `"'></title></svg><script>alert(1)</script><img src=x>`
	document := fmt.Sprintf(`{"name": %[1]q, "description": %[1]q, "failure": %[1]q, "define": {%[1]q: %[1]q}, "variables": {%[1]q: {"unit": %[1]q}}}`, hostile)
	report, fragment := shown(t, document, crowd(hostile, 2), "&lt;script&gt;alert(1)")
	if all := report + fragment; strings.Contains(all, "<img") || strings.Contains(all, `"'>`) {
		t.Error("a tag or a quote got through")
	}
}

func TestThePageFoldsWhatTheReportPrints(t *testing.T) {
	report, fragment := shown(t, "{}", crowd("p", 256), "<figcaption>p255</figcaption>")
	contains(t, fragment, "247 more", "246 more", "248 more")
	if strings.Contains(report, "<details") || strings.Contains(report, "<input") {
		t.Error("the report has something to click")
	}
	if strings.Index(fragment, "<figcaption>p2<") > strings.Index(fragment, "<figcaption>p10<") {
		t.Error("the curves are not in the order of the ranking")
	}
}

func TestTheReportStandsAlone(t *testing.T) {
	document, err := pfbound.Examples.ReadFile("examples/tie-rod.json")
	if err != nil {
		t.Fatal(err)
	}
	report, _ := shown(t, string(document), solved(t, string(document)), "pfbound "+solve.Version, "<dt>Seed</dt><dd>1</dd>", "Hesterberg")
	contains(t, report, "<h1>Tie rod</h1>", "load &gt;= capacity", "mean: [280, 320]", ":root {", ".plot {", "@page {")
	digest := sha256.Sum256([]byte(regexp.MustCompile(`(?s)<style>(.*)</style>`).FindStringSubmatch(report)[1]))
	contains(t, ReportPolicy, base64.StdEncoding.EncodeToString(digest[:]))
	if links := regexp.MustCompile(`(href|src)="[^"]*|url\(|@import`).FindAllString(report, -1); !slices.Equal(links, []string{`href="data:,`}) {
		t.Errorf("it refers to %q", links)
	}
}

func TestAFieldOnAMeshIsCutAlongItsMiddleRow(t *testing.T) {
	if places, label := section(solve.Process{X: []float64{1, 0, 1, 0, 1, 0}, Y: []float64{0, 0, 1, 1, 2, 2}}); !slices.Equal(places, []int{3, 2}) || label != "x, at y = 1" {
		t.Error(places, label)
	}
}

func TestEveryMethodEstimatorAndWarningHasItsWords(t *testing.T) {
	choices := regexp.MustCompile(`enum: \[auto, (\w+_\w+, .*)\]`).FindAllStringSubmatch(pfbound.OpenAPI, -1)
	codes := regexp.MustCompile("\\| `(\\w+)` \\|").FindAllStringSubmatch(strings.Split(pfbound.OpenAPI, "| Code | When |")[1], -1)
	if len(choices) != 2 || len(codes) == 0 {
		t.Fatal(choices, codes)
	}
	for _, key := range strings.Split(choices[0][1]+", "+choices[1][1], ", ") {
		if procedures[key].About == "" {
			t.Errorf("procedures lacks %s", key)
		}
	}
	for _, code := range codes {
		if headings[code[1]] == "" {
			t.Errorf("headings lacks %s", code[1])
		}
	}
}

func TestCurvesKeepTheirNumbers(t *testing.T) {
	got, err := Curves([]byte(`{"parameters": {"p0": {"unit": "=1+1"}}}`), crowd("p", 1))
	if want := "parameter,value,pf,cov,norm,unit\np0,-1,0.01,0.1,,'=1+1\np0,1,,,,'=1+1\n"; err != nil || string(got) != want {
		t.Errorf("got %s (%v), want %s", got, err, want)
	}
}

// The table is read as spreadsheets of several countries do.
func FuzzNoCellIsAFormula(f *testing.F) {
	for _, text := range []string{"=A1", "+1", "-x", "@SUM(1)", "\t=x", " =x", "a;=cmd", "a\r\n=x", `";"=x`, "＝x", ";;=x", "N/mm²"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		table, err := Curves(nil, crowd(text, 1))
		if err != nil {
			t.Fatal(err)
		}
		for _, delimiter := range ",;\t" {
			reader := csv.NewReader(strings.NewReader(string(table)))
			reader.Comma, reader.LazyQuotes, reader.FieldsPerRecord = delimiter, true, -1
			for row, err := reader.Read(); err != io.EOF; row, err = reader.Read() {
				for _, cell := range row {
					if cell != "-1" && strings.IndexAny(strings.TrimSpace(cell), "=+-@＝") == 0 {
						t.Errorf("the cell %q of %q", cell, table)
					}
				}
			}
		}
	})
}
