package document

import (
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/text/suggest"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// correlations returns the entries of the copula that have no fault.
func (r *resolver) correlations() (sound []joint.Correlation) {
	indices := map[string]int{}
	for i, name := range r.problem.Variables {
		indices[formula.Canonical(name)] = i
	}
	listed := map[[2]int]string{}
	for i, c := range r.doc.Correlations {
		var rho *formula.Node
		if c.Rho != nil {
			rho = r.number(c.Rho, formula.OnParameters)
		}
		pointer := child("/correlations", i) + "/between"
		if r.faults.full() || len(c.Between) != 2 || r.faults.has(pointer) {
			continue
		}
		var pair []int
		for side, name := range c.Between {
			if index, ok := indices[formula.Canonical(name)]; ok && r.doc.Variables[r.problem.Variables[index]].Distribution == evidenceFamily {
				r.faults.Add(child(pointer, side), "%s is evidence, whose intervals have no order to correlate; use a pbox for it", name)
			} else if ok {
				pair = append(pair, index)
			} else {
				r.faults.Add(child(pointer, side), "%s is not a variable%s", suggest.Excerpt(name), suggest.Hint(name, r.problem.Variables))
			}
		}
		if len(pair) < 2 {
			continue
		}
		switch key := [2]int{min(pair[0], pair[1]), max(pair[0], pair[1])}; {
		case pair[0] == pair[1]:
			r.faults.Add(pointer, "between names %s twice; name two different variables", c.Between[0])
		case listed[key] != "":
			r.faults.Add(pointer, "%s and %s are already correlated at %s; keep one entry", c.Between[0], c.Between[1], listed[key])
		case rho != nil:
			listed[key] = child("/correlations", i)
			sound = append(sound, joint.Correlation{A: pair[0], B: pair[1], Rho: rho})
		}
	}
	return sound
}
