package kriging

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"github.com/pfbound/pfbound/internal/numeric/parallel"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Effort says how much of a form is chosen anew.
type Effort int

const (
	// Adjust starts from the form that is given, and moves its lengths and its output's warp.
	Adjust Effort = iota
	// Choose also tries each kernel, with and without logarithms of the inputs.
	Choose
)

// Fit returns the form under which some runs are likeliest. The last form may be the zero Form. Without
// warpsOutput the output stays as it is, as it should while the runs have not reached the values that matter.
func Fit(inputs [][]float64, outputs []float64, last Form, effort Effort, warpsOutput bool) Form {
	const (
		mostRuns               = 200 // the work grows with the cube of their number
		adjustSteps, moreSteps = 12, 15
	)
	inputs, outputs = spreadOut(inputs, mostRuns), spreadOut(outputs, mostRuns)
	l := likelihood{inputs: inputs, outputs: outputs, warps: outputWarps(outputs)}
	if !warpsOutput {
		l.warps = l.warps[:1]
	}
	if last.logs != nil && effort == Adjust {
		form, _ := l.improved(last, adjustSteps)
		return form
	}
	var forms []Form
	for _, logarithms := range []bool{false, true} {
		if warps, anyLog := inputWarps(inputs, logarithms); anyLog == logarithms {
			for _, k := range []kernel{matern32, matern52, gaussian} {
				forms = append(forms, Form{inputs: warps, kernel: k, logs: startOf(last, len(warps))})
			}
		}
	}
	costs := make([]float64, len(forms))
	parallel.For(len(forms), func(i int) { forms[i], costs[i] = l.improved(forms[i], adjustSteps) })
	form, _ := l.improved(forms[slices.Index(costs, slices.Min(costs))], moreSteps)
	return form
}

// spreadOut returns at most so many of some items, evenly spread and with the last.
func spreadOut[T any](items []T, most int) []T {
	if len(items) <= most {
		return items
	}
	kept := make([]T, most)
	for i := range kept {
		kept[i] = items[(i+1)*len(items)/most-1]
	}
	return kept
}

// The logs of the hyperparameters have weak normal priors, which keep a fit to few runs from running away.
const (
	lengthSpread, planeSpread, noiseSpread = 1.5, 2, 5
	usualPlane, usualNoise                 = 0, -14
)

func priorOf(inputs int) (means, spreads []float64) {
	usualLength := math.Log(2 * math.Sqrt(float64(inputs)))
	means = append(slices.Repeat([]float64{usualLength}, inputs), usualPlane, usualNoise)
	return means, append(slices.Repeat([]float64{lengthSpread}, inputs), planeSpread, noiseSpread)
}

// startOf goes halfway back from the last form to the prior, so that a fit can leave a poor optimum.
func startOf(last Form, inputs int) []float64 {
	logs, _ := priorOf(inputs)
	for i, x := range last.logs {
		logs[i] = (logs[i] + x) / 2
	}
	return logs
}

// likelihood is the cost of a form: minus the log of its prior and of the density of the runs.
type likelihood struct {
	inputs  [][]float64
	outputs []float64
	warps   []warp // that the output may have
}

// improved returns a form with the best warp of the output, after so many quasi-Newton steps, and its cost.
func (l likelihood) improved(f Form, steps int) (best Form, least float64) {
	const rounds, longestStep = 2, 3
	best, least = f, math.Inf(1)
	best.output = l.warps[0]
	for range rounds {
		f = best
		f.output = l.bestWarp(f)
		var gradient []float64
		start := slices.Clone(f.logs)
		cost := func(logs []float64) float64 {
			trial := f
			trial.logs = make([]float64, len(logs))
			for i, x := range logs {
				trial.logs[i] = start[i] + longestStep*math.Tanh((x-start[i])/longestStep)
			}
			var value float64
			value, gradient = l.cost(trial)
			for i, x := range trial.logs {
				share := (x - start[i]) / longestStep
				gradient[i] *= 1 - share*share
			}
			if value < least {
				best, least = trial, value
			}
			return value
		}
		// The best form so far is kept, so a line search that fails is no error.
		_, _ = optimize.Minimize(optimize.Problem{Func: cost, Grad: func(dst, _ []float64) { copy(dst, gradient) }}, start,
			&optimize.Settings{FuncEvaluations: steps/rounds + 1, GradientThreshold: 0.05}, &optimize.LBFGS{Linesearcher: &optimize.Bisection{}})
	}
	return best, least
}

// bestWarp returns the warp of the output that is likeliest under the other parts of a form.
func (l likelihood) bestWarp(f Form) warp {
	const choiceCost = 3 // of an origin that was chosen among many
	inverse, _, ok := invertedFactor(f.covariance(f.design(l.inputs), len(l.inputs), nil))
	best, least := l.warps[0], math.Inf(1)
	for i := 0; i < len(l.warps) && ok; i++ {
		w := l.warps[i]
		_, variance := solved(inverse, w.all(l.outputs))
		cost := float64(len(l.outputs))/2*math.Log(variance) - w.logSlope(l.outputs)
		if w.origin != 0 {
			cost += choiceCost
		}
		if cost < least {
			best, least = w, cost
		}
	}
	return best
}

// cost returns the cost of a form whose kernel has its likeliest variance, with its gradient along the logs.
func (l likelihood) cost(f Form) (cost float64, gradient []float64) {
	const singular = 1e9
	n, m, d := len(l.outputs), len(f.inputs), f.design(l.inputs)
	falls, gradient := triangle(n), make([]float64, len(f.logs))
	inverse, logDet, ok := invertedFactor(f.covariance(d, n, falls))
	if !ok {
		return singular, gradient
	}
	weights, variance := solved(inverse, f.output.all(l.outputs))
	cost = float64(n)/2*math.Log(variance) + logDet/2 - f.output.logSlope(l.outputs)
	// The slope along a hyperparameter is half the sum of these rows times the covariance's slope.
	spare, ones := make([]float64, n), slices.Repeat([]float64{1}, n)
	for i, row := range precision(inverse) {
		vec.Accumulate(row, -weights[i]/variance, weights)
		gradient[m+1] += row[i] / 2 * (f.noise() - leastNoise)
		row[i] /= 2
		ofPlane := vec.Dot(row, ones)
		vec.Mul(falls[i], falls[i], row)
		for j, column := range d.columns {
			ofPlane += column[i] * vec.Dot(row, column)
			vec.Affine(spare[:i+1], column, 1, -column[i])
			vec.Mul(spare[:i+1], spare, spare)
			gradient[j] += d.rates[j] * vec.Dot(falls[i], spare)
		}
		gradient[m] += f.planeVariance() * ofPlane
	}
	means, spreads := priorOf(m)
	for i, x := range f.logs {
		z := (x - means[i]) / spreads[i]
		cost += z * z / 2
		gradient[i] += z / spreads[i]
	}
	return cost, gradient
}
