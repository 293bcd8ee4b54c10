package main

import (
	"strings"
	"testing"
)

func TestCheckExitsWith3UnlessTheTargetIsMet(t *testing.T) {
	const problem = `{"variables": {"x": {"distribution": "normal", "mean": [0, 1], "std": 1}}, "failure": "x > 4"`
	for target, want := range map[string]struct {
		status int
		says   string
	}{
		`, "target": {"beta": 2.5}}`: {0, "The design meets the target"},
		`, "target": {"beta": 3.5}}`: {3, "Whether the design meets"},
		`, "target": {"beta": 4.5}}`: {3, "The design violates"},
		`}`:                          {3, "p_F lies in"},
	} {
		if status, out, errs := execute(t, problem+target, "solve", "--check", "-"); status != want.status || !strings.HasPrefix(out, want.says) || (errs == "") != (status == 0) {
			t.Errorf("%s: status %d\n%s%s", target, status, out, errs)
		}
		if status, _, errs := execute(t, problem+target, "solve", "-"); status != 0 {
			t.Errorf("%s without --check: status %d, %s", target, status, errs)
		}
	}
}
