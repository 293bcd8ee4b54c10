package estimate

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
)

// Estimate is a probability with its error.
type Estimate struct {
	Estimator string
	LogP      float64
	Cov       float64 // the coefficient of variation; NaN where there is none
	Low, High float64 // a 95% confidence interval; NaN where there is none

	Units     int64   // independent draws behind it
	Effective float64 // how many equal weights would be as good as the real ones
	Undefined float64 // the probability that the model has no value

	Short      bool // the budget ended before the goal was reached
	Degenerate bool // too few samples carry the weight to trust Cov
	Inexact    bool // of FORM and SORM: a design point is only approximate
	Unprobed   bool // the budget ended the look for further design points

	Failures *Failures // if the Goal asked to keep some, and the estimator has any to give
}

// P returns the probability.
func (e Estimate) P() float64 { return math.Exp(e.LogP) }

// Zero reports whether no failure was found.
func (e Estimate) Zero() bool { return math.IsInf(e.LogP, -1) }

// Unknown reports whether the budget ended before anything was learnt.
func (e Estimate) Unknown() bool { return e.Zero() && e.Short }

// HasUndefined reports whether samples without a value could change the estimate.
func (e Estimate) HasUndefined() bool { return e.Undefined > 1e-6*e.P() }

// Excess returns by how many standard errors e lies above other, taking the two
// as independent. It is infinite where they differ and have no error.
func (e Estimate) Excess(other Estimate) float64 {
	if e.LogP == other.LogP {
		return 0
	}
	spread := func(x Estimate) float64 {
		if math.IsNaN(x.Cov) {
			return 0
		}
		return x.Cov
	}
	return (e.LogP - other.LogP) / math.Hypot(spread(e), spread(other))
}

// Corrected returns the estimate times a factor, which has a cov of its own that is known to so many degrees of freedom.
// An estimate that states no error states none afterwards.
func (e Estimate) Corrected(factor, cov, degrees float64) Estimate {
	own := e.Cov
	e.LogP, e.Cov = min(0, e.LogP+math.Log(factor)), math.Hypot(own, cov)
	if math.IsNaN(own) {
		return e
	}
	half := math.Hypot(gauss.Z95*own, distuv.StudentsT{Sigma: 1, Nu: min(1000, degrees)}.Quantile(1-tail)*cov)
	e.Low, e.High = math.Exp(e.LogP-half), min(1, math.Exp(e.LogP+half))
	return e
}

// Unmeasured returns the estimate of a probability that the budget did not reach.
func Unmeasured() Estimate {
	return Estimate{LogP: math.Inf(-1), Cov: math.NaN(), High: 1, Short: true}
}

// Tally sums the values of independent units, whose mean is a probability.
type Tally struct {
	Units        int64
	Sum, Squares float64
	Undefined    float64 // the sum of the weights of samples without a value
}

// Count adds the value of one unit. Units is the caller's to keep, since most
// units are 0.
func (t *Tally) Count(value float64) {
	t.Sum += value
	t.Squares += value * value
}

// Merge adds another tally.
func (t *Tally) Merge(other Tally) {
	t.Units += other.Units
	t.Sum += other.Sum
	t.Squares += other.Squares
	t.Undefined += other.Undefined
}

// Effective returns Kish's effective number of failed units.
func (t Tally) Effective() float64 {
	if t.Squares == 0 {
		return 0
	}
	return t.Sum / t.Squares * t.Sum
}

// Cov returns the coefficient of variation of the mean, or NaN.
func (t Tally) Cov() float64 {
	n := float64(t.Units)
	if t.Squares == 0 || n < 2 {
		return math.NaN()
	}
	return math.Sqrt(max(0, (n/t.Effective()-1)/(n-1)))
}

const (
	// largestLog bounds the log of a weight, so that the weight can be squared.
	largestLog = 300

	tail = 0.025 // of a 95% interval, on each side

	// minEffective is the least effective size at which a weighted sample's
	// variance says much about its error.
	minEffective = 30
)

// Wanted returns how many units, in all, the goal seems to need. It is at most
// Units once the goal is met.
func (t Tally) Wanted(goal Goal) float64 {
	n, wanted := float64(t.Units), math.Inf(1)
	if cov := t.Cov(); goal.Cov > 0 && !math.IsNaN(cov) {
		wanted = n * max((cov/goal.Cov)*(cov/goal.Cov), minEffective/t.Effective())
	}
	return goal.capped(wanted)
}

// capped returns a number of units, or the goal's fixed count if that is less.
func (g Goal) capped(units float64) float64 {
	if g.Samples > 0 {
		return min(units, float64(g.Samples))
	}
	return units
}

// step returns how many more units to draw on the way to wanted, in whole grains.
// It goes a little past the forecast to save a round, but not far on a vague one.
func (t Tally) step(wanted float64, goal Goal, grain int64) int64 {
	if goal.Cov == 0 {
		return goal.Samples - t.Units // a fixed count needs no forecast
	}
	const pastForecast, leastGrowth, vagueGrowth, mostGrowth = 1.05, 1.1, 4, 64
	n, first := float64(t.Units), firstGrains*grain
	furthest := max(float64(first), n*min(mostGrowth, max(vagueGrowth, t.Effective())))
	next := min(max(pastForecast*wanted, leastGrowth*n), furthest)
	step := int64(min(next-n, 1<<50))/grain*grain + grain
	if t.Units == 0 {
		step = first
	}
	if goal.Samples > 0 {
		return min(step, goal.Samples-t.Units)
	}
	return step
}

// Weighted returns the estimate from values that are in units of exp(logScale),
// and whose true size is at most maxWeight.
func (t Tally) Weighted(logScale, maxWeight float64) Estimate {
	n := float64(t.Units)
	e := Estimate{LogP: math.Inf(-1), Cov: t.Cov(), High: 1, Units: t.Units, Effective: t.Effective()}
	if t.Units == 0 {
		return e
	}
	e.Undefined = math.Exp(math.Log(t.Undefined/n) + logScale)
	if e.Effective == 0 {
		e.High = min(1, -maxWeight*math.Expm1(math.Log(tail)/n))
		return e
	}
	e.LogP, e.Degenerate = min(0, math.Log(t.Sum/n)+logScale), e.Effective < minEffective
	if !math.IsNaN(e.Cov) {
		// The mean of positive weights is skewed, so the interval is taken in logs. Units
		// that are all alike say nothing of rare ones that are not, so it allows for two.
		half := distuv.StudentsT{Sigma: math.Hypot(e.Cov, math.Sqrt2/n), Nu: min(1000, max(1, e.Effective-1))}.Quantile(1 - tail)
		e.Cov = max(e.Cov, 1/n)
		e.Low, e.High = math.Exp(e.LogP-half), min(1, math.Exp(e.LogP+half))
	}
	return e
}

// binomial returns the estimate from units that are 0 or 1, with the interval
// of Clopper and Pearson.
func (t Tally) binomial() Estimate {
	e := t.Weighted(0, 1)
	failed, safe := t.Sum, float64(t.Units)-t.Sum
	e.Degenerate = false
	switch {
	case failed == 0:
	case safe == 0:
		e.Low, e.High = math.Pow(tail, 1/failed), 1
	case min(failed, safe) < 1e4: // beyond that the interval in logs is as good
		e.Low, e.High = mathext.InvRegIncBeta(failed, safe+1, tail), mathext.InvRegIncBeta(failed+1, safe, 1-tail)
	}
	return e
}
