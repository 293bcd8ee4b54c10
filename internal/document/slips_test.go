package document_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/document"
)

// doubtsOf joins the messages of a sound document's doubts of one kind.
func doubtsOf(t *testing.T, source string, kind document.DoubtKind) (messages string) {
	t.Helper()
	p, err := document.Parse([]byte(source), document.Options{Files: files})
	if err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	for _, doubt := range p.Doubts {
		if doubt.Kind == kind {
			messages += doubt.Message
		}
	}
	return messages
}

// checkDoubts holds each document against what its doubts mention. It must have none if that is empty.
func checkDoubts(t *testing.T, kind document.DoubtKind, tests map[string]string) {
	t.Helper()
	for source, mentions := range tests {
		if got := doubtsOf(t, source, kind); !strings.Contains(got, mentions) || (got == "") != (mentions == "") {
			t.Errorf("%s is doubted with %q, want %q", source, got, mentions)
		}
	}
}

func TestANameThatHasNoEffectIsDoubted(t *testing.T) {
	with := func(keys string) string {
		return `{"variables": {"x": ` + normal + `, "y": {"distribution": "normal", "mean": "p", "std": 1}}, "parameters": {"p": {"interval": [0, 0.5]}}, ` + keys + `}`
	}
	checkDoubts(t, document.UnusedName, map[string]string{
		with(`"failure": "x > y"`):                                                        "",
		with(`"failure": "d > 3", "define": {"d": "e", "e": "x + y"}`):                    "",
		with(`"failure": "x > 3", "analysis": {"moments": ["y"]}`):                        "",
		with(`"failure": "y > 3"`):                                                        "The variable x is declared and never used",
		with(`"failure": "x > 3"`):                                                        "The parameter p has no effect on the result: /variables/y names it",
		with(`"failure": "y > 3", "define": {"d": "2*x"}`):                                "The variable x has no effect on the result: /define/d names it",
		with(`"failure": "y > 3", "correlations": [{"between": ["x", "y"], "rho": 0.3}]`): "The variable x is",
		`{"variables": {"x": ` + normal + `}, "failure": "x > 3", "processes": {"wind": {"type": "field", "kernel": "exponential", "length": 1,
			"grid": {"length": 1, "points": 3}, "marginal": ` + normal + `}}}`: "The process wind",
	})
	if got := doubtsOf(t, shaken(equations), document.UnusedName); strings.Contains(got, "quake") || strings.Contains(got, "variable x") {
		t.Errorf("what the model uses is doubted: %s", got)
	}
}

func TestLikelySlipsAreDoubted(t *testing.T) {
	angle := func(unit, formula string) string {
		return `{"variables": {"x": {"distribution": "normal", "mean": 30, "std": 3, "unit": "` + unit + `"}}, "define": {"wall": "2/3*x", "r": "x*pi/180"}, "failure": "` + formula + ` < 0.4"}`
	}
	checkDoubts(t, document.SuspectInput, map[string]string{
		withVariable(`{"distribution": "lognormal", "mean": 1, "cov": 3}`):                                           "",
		withVariable(`{"distribution": "lognormal", "mean": 1, "cov": 15}`):                                          "/variables/x/cov reaches 15, so the standard deviation is 15 times the mean; write 15% as 0.15",
		withVariable(`{"distribution": "normal", "mean": 1, "cov": [2, 5]}`):                                         "reaches 5",
		withVariable(`{"distribution": "pbox", "envelope": [{"distribution": "normal", "mean": 1, "cov": [8, 9]}]}`): "/variables/x/envelope/0/cov reaches 9",

		angle("deg", "tan(x)"):                   "write tan(x*pi/180)",
		angle("°", "tan(45 - x/2)^2"):            "tan takes radians",
		angle("Degrees", "cos(-wall)"):           "cos takes radians",
		angle("deg", "tan(r) + sin(2*x/57.3)"):   "",
		angle("deg", "tan(pi/180*(45 + x/2))*x"): "",
		angle("rad", "tan(x)"):                   "",
		angle("°C", "sin(x)"):                    "",

		angle("", "max(0,95*x)"):                         "In /failure, 0,95 at character 5 is read as two arguments; write 0.95",
		angle("", "MIN(x, abs(x)*1,5)"):                  "1,5 at character 15",
		angle("", "max(0, 95*x) + max(0,0.95*x)"):        "",
		angle("", "max(if(x>1,2,3),r) + max(0,1-x/2,0)"): "",
	})
}

func TestYAMLIsNamed(t *testing.T) {
	for text, isYAML := range map[string]bool{
		"name: Tie rod\nfailure: x > 3\n": true, "# a rod\r\n\r\nvariables:\r\n  x: 1\r\n": true, "---\n\"name\": a\n": true, "failure:\n- x > 3": true,
		`{name: "a"}`: false, "# a rod\n{}": false, "http://example.org": false,
	} {
		_, err := document.Parse([]byte(text), document.Options{})
		if syntax, ok := errors.AsType[*document.SyntaxError](err); !ok || strings.Contains(syntax.Message, "YAML") != isYAML {
			t.Errorf("%q gives %v", text, err)
		}
	}
}
