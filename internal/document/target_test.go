package document_test

import (
	"strings"
	"testing"
)

func TestEachFaultOfATargetIsNamedOnceAtItsPlace(t *testing.T) {
	characterised := func(c string) string {
		return withVariable(`{"distribution": "normal", "mean": 0, "std": 1, "characteristic": ` + c + `}`)
	}
	for source, want := range map[string][2]string{
		withKeys(`"target": {"pf": 0}`):                 {"/target/pf", "between 0 and 1"},
		withKeys(`"target": {"pf": -1e-4}`):             {"/target/pf", "between 0 and 1"},
		withKeys(`"target": {"pf": 1}`):                 {"/target/pf", "between 0 and 1"},
		withKeys(`"target": {"pf": 3.8}`):               {"/target/pf", `{"beta": 3.8}`},
		withKeys(`"target": {"pf": "1e-4"}`):            {"/target/pf", "a plain number"},
		withKeys(`"target": {"beta": 38}`):              {"/target/beta", "between -8 and 37"},
		withKeys(`"target": {"beta": 3.8, "pf": 1e-4}`): {"/target", "both"},
		withKeys(`"target": {}`):                        {"/target", "needs beta or pf"},
		withKeys(`"target": {"Beta": 3.8}`):             {"/target/Beta", "did you mean beta"},
		withKeys(`"target": 3.8`):                       {"/target", "an object"},
		withKeys(`"analysis": {"confidence": 95}`):      {"/analysis/confidence", "at most"},
		withKeys(`"analysis": {"guarantee": "yes"}`):    {"/analysis/guarantee", "true or false"},
		characterised(`{"quantile": 5}`):                {"/variables/x/characteristic/quantile", "less than 1"},
		characterised(`{"quantile": 0.05, "value": 1}`): {"/variables/x/characteristic", "either"},
		characterised(`{}`):                             {"/variables/x/characteristic", "either"},
		withVariable(`{"distribution": "pbox", "envelope": [{"distribution": "normal", "mean": 0, "std": 1, "characteristic": {"value": 1}}]}`): {
			"/variables/x/envelope/0/characteristic", "only a variable",
		},
		`{"variables": {"x": {"distribution": "normal", "mean": 0, "std": 1}}, "analysis": {"moments": ["x"]}, "target": {"beta": 3}}`: {"/target", "no failure condition"},
	} {
		if faults := faultsOf(t, source); len(faults) != 1 || faults[0].Pointer != want[0] || !strings.Contains(faults[0].Message, want[1]) {
			t.Errorf("%s: got %v, want %q", source, faults, want)
		}
	}
}
