package policy

// Guarantee says how hard a guarantee is worked for. Its work is in about nanoseconds of one core, but is counted
// and not timed.
type Guarantee struct {
	// Failures is the number of failed samples that is aimed for, which makes the confidence limit about
	// 1 + 1.6/√Failures times the estimate. Where that is not Easy, it may fall as far as FewestFailures.
	Failures, FewestFailures float64
	// Tolerance is the share by which the branching over the parameters may end above the worst point that it
	// has met. Once that is not Easy, it grows with the work, up to LooseTolerance.
	Tolerance, LooseTolerance float64
	// Easy is the work that is always worth spending on a step, and Most the work after which all steps end.
	Easy, Most int64
}

// ModestGuarantee returns the effort for a job that has not asked for a guarantee.
func ModestGuarantee() Guarantee {
	return Guarantee{Failures: 2000, FewestFailures: 600, Tolerance: 0.02, LooseTolerance: 0.06, Easy: 25e6, Most: 400e6}
}

// TightGuarantee returns the effort for a job that has.
func TightGuarantee() Guarantee {
	return Guarantee{Failures: 20_000, FewestFailures: 600, Tolerance: 0.005, LooseTolerance: 0.06, Easy: 500e6, Most: 120e9}
}

// Within returns the effort for a job that has so many seconds, of which a guarantee may take a quarter.
func (g Guarantee) Within(seconds float64) Guarantee {
	g.Most = int64(min(float64(g.Most), seconds*1e9/4))
	g.Easy = max(1, min(g.Easy, g.Most/4))
	return g
}

// Resolving returns the effort that can show a probability to be below a target that lies a gap above it, in logs.
func (g Guarantee) Resolving(gap, confidenceScore float64) Guarantee {
	const (
		scatter, gapShare = 2.5, 0.7 // standard errors that the count may be too high by; the share of the gap for sampling
		mostFailures      = 1e6
		moreWork          = 10
	)
	errors := (confidenceScore + scatter) / (gapShare * gap)
	failures := min(mostFailures, errors*errors)
	if !(gap > 0) || failures < g.FewestFailures {
		return g
	}
	g.Failures, g.FewestFailures = max(g.Failures, failures), failures
	g.Tolerance, g.LooseTolerance = min(g.Tolerance, gap/8), min(g.LooseTolerance, gap/4)
	g.Most = max(g.Most, moreWork*ModestGuarantee().Most)
	return g
}
