package learn

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/model"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Check is what fresh runs of the real model say of the surrogate's probability at one value of the parameters.
type Check struct {
	// Factor is the real probability over the surrogate's, and Cov is its standard error over it.
	Factor, Cov float64
	// Doubt is the share of the probability whose outcome the surrogate itself expects to have wrong.
	Doubt float64
	// Outside is the share of the limit surface that lies beyond the range of the runs. Only CrossValidate sets it.
	Outside float64
	// Predicted and Real are the needed outputs of each run.
	Predicted, Real [][]float64
}

// DoubtAsError turns a doubt into a cov. A doubt of 0.8 is a cov of 1 if all its errors go one way, and the rest is margin.
const DoubtAsError = 1.5

// crossing is a point of the learnt limit surface, with the normal that points to failure.
type crossing struct {
	u, normal []float64
	depth     float64 // of the failure that it was reached from
}

// Check runs the real model at so many points of the learnt limit surface, which are drawn by the probability
// that lies behind them.
//
// Each run says how far the surface is off there, and so by what factor the probability on the line along the
// normal is off. The mean of the factors corrects the probability. Their scatter is an error that does not rest on
// the process's own variance. No check can see a failure region that the surrogate does not have.
func (l *Learner) Check(m *budget.Meter, theta []float64, runs int) (Check, error) {
	l.checked = true
	p, err := l.poolAt(theta)
	if err != nil {
		return Check{}, err
	}
	c := Check{Factor: 1, Cov: math.NaN(), Doubt: p.doubt}
	if runs < 2 || p.logP < LogFloor {
		return c, nil
	}
	crossings := l.crossings(p)
	if crossings == nil {
		return c, l.checkInside(m, p, runs, &c)
	}
	var inputs [][]float64
	// The runs lie on both sides in turn, by a step that changes the probability by about the Cov.
	points := make([][]float64, min(runs, len(crossings)))
	for i, at := range crossings[:len(points)] {
		step := float64(1-2*(i%2)) * l.Cov / max(1, floats.Dot(at.u, at.normal))
		points[i] = vec.Stepped(at.u, step, at.normal)
		inputs = append(inputs, p.prediction.Input(points[i]))
	}
	c.Real, err = l.Study.Run(m, inputs)
	if err != nil {
		return c, err
	}
	factors, thinness := make([]float64, len(inputs)), thinnessOf(crossings)
	for i, input := range inputs {
		c.Predicted = append(c.Predicted, l.Surrogate.Outputs(input))
		offset := p.offset(crossings[i], difference(c.Real[i], c.Predicted[i]))
		index := floats.Dot(crossings[i].u, crossings[i].normal)
		factors[i] = math.Exp(gauss.LogCDF(-index-thinness*offset) - gauss.LogCDF(-index))
	}
	if p.isFlat(points, c) {
		return c, model.ErrFlat
	}
	mean, std := stat.MeanStdDev(factors, nil)
	c.Factor, c.Cov = mean, std/mean/math.Sqrt(float64(len(factors)))
	return c, nil
}

// isFlat reports whether the real margin stays the same at runs on which the surrogate's does not. The residuals
// are then tiny wherever the surface really is, as with an output that saturates at its limit or has few digits.
func (p *pool) isFlat(points [][]float64, c Check) bool {
	const still, oneIn = 0.02, 3 // a share of the change that is expected; so rare a flat run may be chance
	atLimit, alike := 0, 0
	var lastExpected, lastMargin float64
	for i, u := range points {
		expected, margin := p.margin(u, nil), p.margin(u, difference(c.Real[i], c.Predicted[i]))
		if math.Abs(margin) < still*math.Abs(expected) {
			atLimit++
		}
		if i > 0 && math.Abs(margin-lastMargin) < still*math.Abs(expected-lastExpected) {
			alike++
		}
		lastExpected, lastMargin = expected, margin
	}
	return max(atLimit, alike) >= max(2, (len(points)+oneIn-1)/oneIn)
}

// crossings returns points of the learnt limit surface, each drawn by the probability behind it. It returns nil
// if most failures have no surface near them.
func (l *Learner) crossings(p *pool) (crossings []crossing) {
	const drawn = 64 // enough for their depths to show how thick the failure region is
	for _, u := range p.drawn(p.failing, drawn, &l.stream) {
		if at, ok := p.toSurface(u); ok {
			crossings = append(crossings, at)
		}
	}
	if len(crossings) < drawn/2 {
		return nil
	}
	return crossings
}

// checkInside runs the model at failures of the surrogate, where it has no surface to measure, as when nearly
// every sample fails. The factor is the share of them that really fail.
func (l *Learner) checkInside(m *budget.Meter, p *pool, runs int, c *Check) (err error) {
	points := p.drawn(p.failing, runs, &l.stream)
	var inputs [][]float64
	for i := range points {
		points[i] = within(points[i])
		inputs = append(inputs, p.prediction.Input(points[i]))
	}
	if c.Real, err = l.Study.Run(m, inputs); err != nil {
		return err
	}
	safe, count := 0.0, float64(len(points))
	for i, input := range inputs {
		c.Predicted = append(c.Predicted, l.Surrogate.Outputs(input))
		if p.margin(points[i], difference(c.Real[i], c.Predicted[i])) > 0 {
			safe++
		}
	}
	c.Factor = max(0.5, count-safe) / count
	c.Cov = math.Sqrt((1 - c.Factor) / (c.Factor * count))
	return nil
}

func difference(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }

// CrossValidate stands in for Check where no further run can be made. The surrogate's doubt has then been
// scaled by how well each run is predicted from the others, and is itself the error.
func (l *Learner) CrossValidate(theta []float64) (Check, error) {
	p, err := l.poolAt(theta)
	if err != nil {
		return Check{}, err
	}
	c := Check{Factor: 1, Cov: DoubtAsError * p.doubt, Doubt: p.doubt, Outside: 1}
	if crossings := l.crossings(p); crossings != nil {
		c.Outside = 0
		for _, at := range crossings {
			if input := p.prediction.Input(at.u); input == nil || !l.Study.Spans(input, l.Surrogate.Outputs(input)) {
				c.Outside += 1 / float64(len(crossings))
			}
		}
	}
	return c, nil
}

// thinnessOf returns by what factor failures lie nearer to the surface than those of half-spaces would. An offset
// of the surface changes the probability of a wedge or an island by that much more.
func thinnessOf(crossings []crossing) float64 {
	const most = 10
	var expected, found float64
	for _, at := range crossings {
		index := floats.Dot(at.u, at.normal)
		expected += math.Exp(gauss.LogPDF(index)-gauss.LogCDF(-index)) - index
		found += at.depth
	}
	return min(most, max(1, expected/found))
}

// margin returns the margin at a point, with the outputs shifted unless that is nil.
func (p *pool) margin(u, shifts []float64) float64 {
	margin := []float64{0}
	p.prediction.Shifted(limitstate.System, margin, vec.Block{Len: 1, Dim: len(u), Data: u}, shifts)
	return margin[0]
}

// normalAt returns the direction in which the margin falls fastest at a point that fails. It looks to both sides,
// and takes the lesser margin's slope where a condition in other units hides it on the safe side.
func (p *pool) normalAt(u []float64) ([]float64, bool) {
	const step = 1e-3
	normal, here := make([]float64, len(u)), p.margin(u, nil)
	for j := range u {
		moved := append([]float64(nil), u...)
		moved[j] += step
		normal[j] = here - p.margin(moved, nil)
	}
	length := floats.Norm(normal, 2)
	return vec.Scaled(1/length, normal), length > 0 && !math.IsInf(length, 1)
}

// toSurface goes from a failure against its normal to the limit surface.
func (p *pool) toSurface(u []float64) (crossing, bool) {
	const inside = 2e-3 // so that differences stay where this condition is the least
	normal, ok := p.normalAt(u)
	if !ok {
		return crossing{}, false
	}
	t, ok := root(func(t float64) float64 { return p.margin(vec.Stepped(u, t, normal), nil) })
	at := crossing{u: vec.Stepped(u, t, normal), depth: -t}
	if ok {
		at.normal, ok = p.normalAt(vec.Stepped(at.u, inside, normal))
	}
	return at, ok && floats.Norm(at.u, math.Inf(1)) < Farthest+2
}

// offset returns how far along its normal a crossing moves if the outputs are shifted by their residuals.
func (p *pool) offset(at crossing, residuals []float64) float64 {
	t, _ := root(func(t float64) float64 { return p.margin(vec.Stepped(at.u, t, at.normal), residuals) })
	return t
}

// root returns the place nearest to 0 at which a falling margin changes its sign. If there is none within
// reach, it returns that reach and false.
func root(margin func(t float64) float64) (t float64, found bool) {
	const firstStep, reach, bisections = 0.01, 6, 24
	fails, near, far := margin(0) <= 0, 0.0, firstStep
	if fails {
		far = -far
	}
	for (margin(far) <= 0) == fails {
		if math.Abs(far) > reach {
			return far, false
		}
		near, far = far, 1.6*far
	}
	for range bisections {
		if middle := (near + far) / 2; (margin(middle) <= 0) == fails {
			near = middle
		} else {
			far = middle
		}
	}
	return (near + far) / 2, true
}
