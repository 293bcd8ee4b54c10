package guarantee

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Witness is the value of the parameters at which the most of a guarantee's samples failed. Nothing in those
// samples rests on design points, so it shows what a search has missed.
type Witness struct {
	At []float64 // nil if the time ended before any point was tried
	// P is the failure probability there as those samples show it, with its standard error. It is a little too
	// high, since they also chose the point. With p-boxes it is that of the random set.
	P, StdErr float64
	// Gain is by how many standard errors, at least, P is above what the same samples show at the Settings' At.
	Gain float64

	system *system
	paving *paving
}

// estimate returns the probability that the samples give a node that is a point.
func (n *node) estimate() float64 {
	if n.part.drawn == 0 {
		return n.part.sure
	}
	return n.part.sure + n.part.open*float64(n.mostFail())/float64(n.part.drawn)
}

func (n *node) stdErr() float64 {
	return n.part.open * math.Sqrt(float64(n.mostFail())) / float64(max(1, n.part.drawn))
}

func (p *prover) witness(point, expected *node) Witness {
	if point == nil || p.meter.Stopped() {
		return Witness{}
	}
	w := Witness{At: make([]float64, len(point.theta)), P: point.estimate(), system: p.system, paving: point.part.paving}
	w.StdErr = point.stdErr()
	if expected != nil && expected.part.drawn > 0 && w.P > (1+p.Effort.Tolerance)*expected.estimate() {
		w.Gain = (w.P - expected.estimate()) / math.Hypot(w.StdErr, expected.stdErr())
	}
	for j, side := range point.theta {
		w.At[j] = side.Low
	}
	return w
}

// witnessAt returns what the samples show at a given value of the parameters.
func (p *prover) witnessAt(theta []float64, parts []*part) Witness {
	var point *node
	if i := slices.IndexFunc(parts, func(pt *part) bool { return pt.holds(theta) }); i >= 0 && p.goesOn() {
		p.alone(func(w *worker) { point = p.judged(w, p.root(parts[i]), w.pointCell(theta, parts[i].cell)) })
	}
	return p.witness(point, nil)
}

// Own returns the estimate from the guarantee's own samples, for a job that can afford no fresh ones.
func (w Witness) Own() estimate.Estimate {
	cov := w.StdErr / w.P
	reach := math.Exp(gauss.Z95 * cov)
	return estimate.Estimate{Estimator: estimate.NameImportance, LogP: math.Log(w.P), Cov: cov, Low: w.P / reach, High: min(1, w.P*reach), Short: true}
}

// Excess returns by how many standard errors the witness lies above an estimate that has some cov.
//
// A count has the error of its expected value, and not its own: eight failures refute an estimate that expects
// 0.01 of them. So this is the root of the count's Poisson deviance, joined with the error of the estimate.
func (w Witness) Excess(p, cov float64) float64 {
	if !(w.P > p) {
		return 0
	}
	ofSamples := 0.0
	if seen, expected := w.P-w.paving.sure, p-w.paving.sure; w.StdErr > 0 && expected > 0 {
		count := seen * seen / (w.StdErr * w.StdErr)
		deviance := 2 * count * (math.Log(seen/expected) - 1 + expected/seen)
		ofSamples = min(w.StdErr, (w.P-p)/math.Sqrt(max(0, deviance)))
	}
	return (w.P - p) / math.Hypot(ofSamples, cov*p)
}

// Estimate returns the probability of an event at the witness's point, from fresh samples within the paving. That
// is importance sampling which can miss no failure region. It also returns some of the points that fail.
func (w Witness) Estimate(e limitstate.Event, m *budget.Meter, seed random.Seed, cov float64) (result estimate.Estimate, failures [][]float64) {
	const fewestUnits, mostUnits, mostFailures, spare = 1024, 1 << 24, 64, 1.3
	p, scale := w.paving, w.paving.sure+w.paving.open
	for _, f := range p.failures {
		failures = append(failures, f.u)
	}
	wanted := int64(min(mostUnits, max(fewestUnits, spare*(p.open/w.P)*max(0.2, 1-p.sure/w.P)/(cov*cov))))
	var tally estimate.Tally
	evaluator, cumulative, stream := limitstate.Evaluator{Event: e, Meter: m}, p.cumulative(), seed.Stream()
	drawer := w.system.newWorker()
	for tally.Units < wanted && len(p.boxes) > 0 {
		block := evaluator.Block(min(vec.BlockSize, w.system.lanes))
		drawer.draw(p, cumulative, &stream, block.Len)
		for j, u := range drawer.u {
			copy(block.Column(j), u.Low)
		}
		margins := evaluator.OnBlock(limitstate.System, block)
		if margins == nil {
			return estimate.Unmeasured(), failures
		}
		for i, margin := range margins {
			value := p.sure / scale
			if margin <= 0 {
				value = 1
			}
			if margin <= 0 && len(failures) < mostFailures {
				failures = append(failures, block.AppendPoint(nil, i))
			}
			if limitstate.IsUndefined(margin) {
				tally.Undefined += p.open / scale
			}
			tally.Count(value)
		}
		tally.Units += int64(block.Len)
	}
	if len(p.boxes) == 0 {
		tally = estimate.Tally{Units: fewestUnits, Sum: fewestUnits, Squares: fewestUnits}
	}
	result = tally.Weighted(math.Log(scale), scale)
	result.Estimator = estimate.NameImportance
	return result, failures
}
