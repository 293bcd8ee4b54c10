package document_test

import (
	"testing"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/problem"
)

// The analysis names a method and an estimator that would each change the form of this problem.
// Only the caller's Needs may do so.
func TestTheCallerDecidesTheFormOfAProblem(t *testing.T) {
	const spring = `{
		"variables": {
			"load": {"distribution": "normal", "mean": 1, "std": 0.1},
			"limit": {"distribution": "pbox", "envelope": [{"distribution": "uniform", "lower": [2, 3], "upper": 4}]}
		},
		"model": {
			"type": "matrices", "stiffness": [{"matrix": {"size": 1, "entries": [[1, 1, 1]]}}],
			"loads": [{"factor": "load", "force": {"1": 1}}], "outputs": {"tip": {"quantity": "displacement", "dofs": {"1": 1}}}
		},
		"failure": "tip > limit",
		"analysis": {"method": "random_set", "estimator": "form"}
	}`
	for _, test := range []struct {
		needs             problem.Needs
		linear, randomSet bool
	}{
		{needs: problem.Needs{}, linear: true},
		{needs: problem.Needs{RandomSet: true}, linear: true, randomSet: true},
		{needs: problem.Needs{DesignPoints: true}},
		{needs: problem.Needs{SampledVariables: true}},
	} {
		d, err := document.Parse([]byte(spring), document.Options{Needs: func(document.Analysis) problem.Needs { return test.needs }})
		if err != nil {
			t.Fatal(err)
		}
		if d.Linear != test.linear || d.RandomSet() != test.randomSet {
			t.Errorf("with the needs %+v, Linear is %t and RandomSet is %t", test.needs, d.Linear, d.RandomSet())
		}
	}
}
