package web

import (
	"regexp"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/solve"
)

// headline returns the text of the answer at the top of a result.
func headline(markup string) string {
	answer := regexp.MustCompile(`(?s)<p class="answer">(.*?)</p>`).FindStringSubmatch(markup)[1]
	return strings.TrimSpace(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(answer, ""))
}

func TestABoundThatIsNotSettledIsSaidSoInTheHeadline(t *testing.T) {
	const (
		settled = `{"pf": 1e-4, "log10_pf": -4, "cov": 0.04, "beta": 3.72, "ci95": [0.9e-4, 1.1e-4]}`
		older   = `{"pf": 0, "ci95": [0, 1]}`
		newer   = `{"pf": 1, "log10_pf": 0, "ci95": [0, 1], "estimated": false}`
		atLeast = `{"pf": 1e-3, "log10_pf": -3, "cov": 0.031, "beta": 3.09, "ci95": [0.9e-3, 1]}`
		exactly = `{"pf": 1e-3, "log10_pf": -3, "cov": 0, "beta": 3.09, "ci95": [1e-3, 1]}`
		atMost  = `{"pf": 1e-4, "log10_pf": -4, "cov": 0.031, "beta": 3.72, "ci95": [0, 1.1e-4]}`
		nearOne = `{"pf": 0.97, "cov": 0.03, "ci95": [0.91, 1]}`
	)
	for _, c := range []struct{ lower, upper, headline, more string }{
		{older, older, "not known", "may be as high as 1"},
		{older, newer, "not known", "0 to 1"},
		{settled, older, "Lower bound 1.00×10−4 Upper bound not known", "before the upper bound was estimated"},
		{older, settled, "Lower bound not known Upper bound 1.00×10−4", "may be as low as 0"},
		{atMost, atLeast, "Lower bound at most 1.00×10−4 Upper bound at least 1.00×10−3", "<dd>at most 3.09</dd>"},
		{exactly, exactly, "Lower bound 1.00×10−3 Upper bound at least 1.00×10−3", "<sup>−3</sup> to 1</dd>"},
		{settled, nearOne, "1.00×10−4 to 0.970", "0.910 to 1"},
	} {
		report, fragment := shown(t, "{}", stored(t, `{"lower": `+c.lower+`, "upper": `+c.upper+`}`), c.more)
		if headline(report) != c.headline || headline(fragment) != c.headline {
			t.Errorf("got %q and %q, want %q", headline(report), headline(fragment), c.headline)
		}
		if strings.Contains(report, "<dd>3.1%") || strings.Contains(report, "No failure was found") {
			t.Errorf("%q is shown with an error that it does not have", c.headline)
		}
	}
	shown(t, "{}", stored(t, `{"lower": `+settled+`, "upper": `+atLeast+`, "alpha_cuts": [{"alpha": 0.5, "lower": `+atMost+`, "upper": `+older+`}]}`),
		"<td>0.5</td><td>at most 1.00×10<sup>−4</sup></td><td>not known</td>", "not known at α = 0.5")
}

func TestEachCurveSaysWhichBoundItIs(t *testing.T) {
	r := stored(t, `{"bound_kind": "one_cdf", "curves": [{"parameter": "c", "values": [1, 2], "pf": [0.2, 0.3], "cov": [0.01, 0.02]}]}`)
	table := func(want string) {
		t.Helper()
		want = "parameter,value,pf,cov,norm,unit,lower_pf,lower_cov,upper_pf,upper_cov\n" + want
		if got, err := Curves(nil, r); err != nil || string(got) != want {
			t.Errorf("got %s (%v), want %s", got, err, want)
		}
	}
	shown(t, "{}", r, "only the curve of the upper bound", `class="line upper"`, "</span>upper bound</li>")
	table("c,1,0.2,0.01,,,,,0.2,0.01\nc,2,0.3,0.02,,,,,0.3,0.02\n")

	r.Curves[0].Lower = &solve.CurveSide{PF: []*float64{new(0.0), new(1e-7)}, Cov: []*float64{nil, new(0.04)}}
	shown(t, "{}", r, "The lower and the upper bound", `class="line lower"`, `class="line upper"`, "</span>lower bound</li>", "lower hollow",
		"The lower bound goes from 0 to 1.00e-7 as c goes from 1 to 2. The upper bound goes from 0.200 to 0.300")
	table("c,1,0.2,0.01,,,0,,0.2,0.01\nc,2,0.3,0.02,,,1e-07,0.04,0.3,0.02\n")
}

func TestANarrowRangeOfAMomentShowsBothEnds(t *testing.T) {
	const document = `{"variables": {"x": {"distribution": "normal", "mean": [102.31, 102.34], "std": 0.01}}, "analysis": {"moments": ["x"]}}`
	report, _ := shown(t, document, solved(t, document))
	if !regexp.MustCompile(`"Least">102\.3(1|100\d*|099\d*) <span class="error">.*"Greatest">102\.3(4|400\d*|399\d*) <span`).MatchString(report) {
		t.Error(regexp.MustCompile(`(?s)id="moments".*?</section>`).FindString(report))
	}
}

func TestTheVerdictLeadsAndItsMarksAreOnTheAxis(t *testing.T) {
	r := stored(t, `{"guarantee": {"upper": 0.0031601, "confidence": 0.95}, "design_values": {"R": {"alpha": 0.8, "value": 200}},
		"verdict": {"state": "depends", "target": {"pf": 1e-9, "beta": 6}, "message": "It <b>depends."}}`)
	report, _ := shown(t, "{}", r, "It &lt;b&gt;depends.", "at most <strong>3.17×10<sup>−3</sup>", `class="mark guarantee"`, `class="mark target"`, "The target is 1.00e-9.", "Design values")
	if strings.Index(report, `id="decision"`) > strings.Index(report, `id="bounds"`) {
		t.Error("the verdict is not first")
	}
	shown(t, "{}", stored(t, `{"guarantee": {"upper": null, "confidence": 0.95, "reason": "the analysis turns it off"}}`), "There is no guarantee: the analysis turns it off.")
}
